#pragma once

#include "storage/txn/draft.h"
#include "storage/txn/fork_point.h"

namespace nexus {

// The draft of a write transaction, with its list of changes for the WAL. If it is a fork, it also
// has the read set, and finds its way into the line of commits.
class LoggedDraft : public Draft {
 public:
  using Draft::Draft;
  LoggedDraft(WriterState& writer, ForkPoint point);

  bool has_changes() const { return !changes_.empty(); }
  // Null unless it is a fork.
  ReadSet* reads() { return is_fork() ? &fork_->reads : nullptr; }

  // Lists a change that has been made. Call it within Run.
  void Log(const Change& change);
  // Each makes and lists the change, and gives the definition its id.
  void Create(IndexDefinition index, const Cancellation& cancellation);
  void Create(ConstraintDefinition constraint, const Cancellation& cancellation);

  // The next three are for a fork.

  // Empty unless a later commit has been found to conflict with it.
  const std::optional<std::string>& conflict() const { return fork_->conflict; }
  // Checks it against the commits up to `latest`. One that has only built indexes and constraints
  // makes those commits too, after which it may be neither read nor changed. Returns their bytes.
  uint64_t CatchUp(const GraphState& latest, const Cancellation& cancellation);
  // Moves its changes into a draft that follows the commits that it has caught up with. It frees
  // the fork first, unless it takes indexes from that.
  static void MoveChanges(std::unique_ptr<LoggedDraft>& fork, LoggedDraft& draft,
                          const Cancellation& cancellation);

  // Returns the epoch to wait for.
  Epoch Submit();

 private:
  struct Fork {
    ForkPoint point;
    Epoch reached{};
    ReadSet reads;
    std::optional<std::string> conflict;
  };

  template <typename Logged, typename Definition>
  void Build(Definition definition, UpkeepJob::Subject subject, const Cancellation& cancellation);
  bool only_builds() const { return !builds_.empty() && !has_other_changes_; }
  std::optional<std::string> FindConflictUpTo(const GraphState& latest,
                                              std::span<const SharedCommit> commits,
                                              const Cancellation& cancellation);
  void ExtendBuilds(std::span<const SharedCommit> commits, const Cancellation& cancellation);
  void TakeOverBuilds(LoggedDraft& fork);

  std::string changes_;
  CommitScope scope_;
  std::array<bool, kNameKinds.size()> adds_names_{};
  bool has_other_changes_ = false;  // Than new names, indexes and constraints.
  std::vector<std::shared_ptr<UpkeepJob>> builds_;
  std::unique_ptr<Fork> fork_;
};

}  // namespace nexus

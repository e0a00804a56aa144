#include "storage/txn/logged_draft.h"

#include <absl/cleanup/cleanup.h>

#include "storage/schema/lookup.h"
#include "storage/txn/conflicts.h"

namespace nexus {

LoggedDraft::LoggedDraft(WriterState& writer, ForkPoint point)
    : Draft(writer, point.state, PageRoot::Place::kFork), fork_(std::make_unique<Fork>()) {
  fork_->point = std::move(point);
  fork_->reached = base()->epoch;
}

void LoggedDraft::Log(const Change& change) {
  Encoder out(changes_);
  EncodeChange(out, change);
  scope_.Note(change);
  std::visit(Overloaded{[&](const NameAdded& added) { adds_names_[Raw(added.kind)] = true; },
                        [&](const IndexChange& index) { has_other_changes_ |= !index.created; },
                        [&](const ConstraintChange& constraint) {
                          has_other_changes_ |= !constraint.created;
                        },
                        [&](const auto&) { has_other_changes_ = true; }},
             change);
  CheckMemory(changes_.size());
}

template <typename Logged, typename Definition>
void LoggedDraft::Build(Definition definition, UpkeepJob::Subject subject,
                        const Cancellation& cancellation) {
  subject.name = definition.name;
  subject.names = state().names;
  const std::shared_ptr<UpkeepJob> job = state().jobs->Begin(std::move(subject));
  Progress& progress = graph().indexes().draft().progress = job->progress();
  const absl::Cleanup end = [&] { progress = {}; };
  // The holder of the writer has nobody to give way to.
  std::optional<Pacer> pacer;
  if (is_fork()) pacer = writer().commits.MakePacer();
  graph().schema_editor().Create(definition, [&] {
    cancellation.Check();
    job->ThrowIfCancelled();
    CheckMemory(changes_.size());
    if (pacer) pacer->Step();
  });
  job->Pause();
  job->ThrowIfCancelled();
  builds_.push_back(job);
  Log(Logged{true, definition});
}

void LoggedDraft::Create(IndexDefinition index, const Cancellation& cancellation) {
  index.id = NextId(*state().schema);
  UpkeepJob::Subject subject{.kind = UpkeepJob::Kind::kIndexBuild};
  subject.index = index;
  Build<IndexChange>(std::move(index), std::move(subject), cancellation);
}

void LoggedDraft::Create(ConstraintDefinition constraint, const Cancellation& cancellation) {
  constraint.id = NextId(*state().schema);
  UpkeepJob::Subject subject{.kind = UpkeepJob::Kind::kConstraintBuild};
  if (HasIndex(constraint.kind)) subject.index = IndexOf(constraint);
  subject.constraint = constraint;
  Build<ConstraintChange>(std::move(constraint), std::move(subject), cancellation);
}

std::optional<std::string> LoggedDraft::FindConflictUpTo(const GraphState& latest,
                                                         std::span<const SharedCommit> commits,
                                                         const Cancellation& cancellation) {
  for (const NameKind kind : kNameKinds) {
    // The ids of its new names are taken.
    if (adds_names_[Raw(kind)] && latest.Names(kind).size() != base()->Names(kind).size())
      return "the labels, types and property keys in use";
  }
  // Later commits may fill slots that are not free in its files.
  if (only_builds() && latest.compaction_count != base()->compaction_count) return "the stores";
  return FindConflict(fork_->reads, *base(), latest, commits, [&] { cancellation.Check(); });
}

uint64_t LoggedDraft::CatchUp(const GraphState& latest, const Cancellation& cancellation) {
  if (fork_->conflict) return 0;
  const auto commits = writer().commits.recent().Read(fork_->reached, latest.epoch);
  fork_->conflict = commits ? FindConflictUpTo(latest, *commits, cancellation)
                            : "more of the graph than could be compared";
  if (fork_->conflict) return 0;
  if (only_builds() && !commits->empty()) ExtendBuilds(*commits, cancellation);
  fork_->point.commit_hold->Advance(fork_->reached = latest.epoch);
  uint64_t bytes = 0;
  for (const SharedCommit& commit : *commits) bytes += commit->changes.size();
  return bytes;
}

void LoggedDraft::ExtendBuilds(std::span<const SharedCommit> commits,
                               const Cancellation& cancellation) {
  const auto check = [&] {
    cancellation.Check();
    for (const auto& job : builds_) job->ThrowIfCancelled();
  };
  for (const auto& job : builds_) job->Resume();
  Run([&] {
    Follow(commits, check);
    FinishIndexes(check);
  });
  for (const auto& job : builds_) job->Pause();
  check();
}

void LoggedDraft::TakeOverBuilds(LoggedDraft& fork) {
  try {
    fork.graph().Validate();
  } catch (const Error& error) {
    if (error.code() != ErrorCode::kConstraintViolation) throw;
    throw Error(error).Because("ConstraintCreationFailed");
  }
  fork.FinishIndexes([] {});
  Decoder in(fork.changes_, "A commit");
  DecodeChanges(in, [&](const Change& change) {
    if (const auto* index = std::get_if<IndexChange>(&change)) {
      // As the build has completed it.
      const IndexDefinition& built = *FindById(fork.state().schema->indexes, index->index.id);
      graph().schema_editor().TakeOver(built, fork.graph().indexes());
      return Log(IndexChange{true, built});
    }
    if (const auto* constraint = std::get_if<ConstraintChange>(&change)) {
      graph().schema_editor().TakeOver(constraint->constraint, fork.graph().indexes());
    } else {
      Replay(change, graph());
    }
    Log(change);
  });
}

void LoggedDraft::MoveChanges(std::unique_ptr<LoggedDraft>& fork, LoggedDraft& draft,
                              const Cancellation& cancellation) {
  constexpr uint64_t kChangesPerCheck = 256;
  if (fork->only_builds()) return draft.Run([&] { draft.TakeOverBuilds(*fork); });
  draft.changes_ = std::move(fork->changes_);
  draft.scope_ = std::move(fork->scope_);
  fork.reset();
  const auto check = [&] {
    cancellation.Check();
    draft.CheckMemory(draft.changes_.size());
  };
  draft.Run([&] {
    // Every value that a change lists was read, so the list is still true.
    Decoder in(draft.changes_, "A commit");
    uint64_t count = 0;
    DecodeChanges(in, [&](const Change& change) {
      if (++count % kChangesPerCheck == 0) check();
      Replay(change, draft.graph(), check);
    });
    check();
  });
}

Epoch LoggedDraft::Submit() {
  if (changes_.empty()) return base()->epoch;
  CommitToLog(std::move(changes_), std::move(scope_));
  return Next(base()->epoch);
}

}  // namespace nexus

#pragma once

#include <functional>

#include "base/scheduler/turn_lock.h"
#include "base/value/limits.h"
#include "storage/graph/graph_writer.h"
#include "storage/txn/group_commit.h"

namespace nexus {

// What the drafts of a database share. Only the holder of `lock` may use `head`.
struct WriterState {
  const DataDirectory& directory;
  const Limits& limits;
  GroupCommit& commits;
  // Writes a draft's state to the stores, as its commit.
  std::function<void(const GraphState&)> checkpoint;
  SharedState head;  // The last commit, durable or not.
  IdAllocator ids{*head};
  StringWriter strings;
  TurnLock lock;
  // The database's quotas, or 0. Any thread may set them.
  std::atomic<uint64_t> max_disk_bytes = 0;
  std::atomic<uint64_t> max_memory_bytes = 0;
};

// An uncommitted state: what transactions, bulk loads and upkeep have in common. It either holds
// the writer and follows the last commit, or is a fork of a durable one. Destroying it rolls back.
// After a commit it may only be destroyed.
class Draft {
 public:
  Draft(WriterState& writer, TurnLock::Turn turn)
      : Draft(writer, std::move(turn), IdReservation(writer.ids, false)) {}
  Draft(WriterState& writer, TurnLock::Turn turn, IdReservation ids);
  Draft(WriterState& writer, SharedState base, PageRoot::Place place);

  bool is_fork() const { return !turn_; }
  IdReservation& ids() { return ids_; }
  WriterState& writer() const { return writer_; }
  const SharedState& base() const { return base_; }
  GraphWriter& graph() { return graph_; }
  GraphState& state() { return *state_; }

  // Runs a change. If that may have stopped halfway, this and every later call throws its error.
  template <typename Change>
  decltype(auto) Run(Change&& change) {
    ThrowIfBroken();
    try {
      return change();
    } catch (...) {
      NoteFailure();
      throw;
    }
  }

  void CheckValues(std::span<const Property> properties) const;
  void CheckValue(KeyId key, const Value& value) const;
  void CheckDefinition(std::string_view name, std::string_view text) const;
  // Throws if the draft's pages and `other_bytes` pass the limit or a quota, or if the process has
  // no room for them to grow. Call it within Run.
  void CheckMemory(uint64_t other_bytes);
  // Brings the indexes up to date, and throws OutOfMemory if there is no room for what the
  // draft adds to the indexes that live in memory. Call it within Run, before a commit.
  void FinishIndexes(CheckForStop check);

  // Returns the name's id, and whether it is new.
  std::pair<uint32_t, bool> Intern(NameKind kind, std::string_view name);

  // For a fork: makes those later commits in it too. `check` is called now and then.
  void Follow(std::span<const SharedCommit> commits, CheckForStop check);
  // Whether JoinLine may be called, by the holder of the writer.
  bool CanJoinLine() { return writer_.head == base_ && graph_.pages().can_join_line(); }
  // Makes a fork the writer's draft. If it throws, the draft can only be destroyed.
  void JoinLine(TurnLock::Turn turn);

  // Queues the commit for the WAL, and hands back the writer.
  TurnLock::Turn CommitToLog(std::string changes, CommitScope scope);
  // For a draft that has its base's graph in other files, which the next checkpoint will save. The
  // base must be durable.
  void Publish();
  // Commits durably as `epoch`, which is the base's if only indexes changed. The base must be
  // durable.
  void CommitByCheckpoint(Epoch epoch);

 private:
  void ThrowIfBroken() const {
    NEXUS_ASSERT(state_);
    if (failure_) throw Error(*failure_);
  }
  void SetLimits();
  void NoteFailure();
  void CheckQuotas(uint64_t memory_bytes);

  WriterState& writer_;
  TurnLock::Turn turn_;  // Null in a fork. Released last, once the state is gone.
  IdReservation ids_;
  SharedState base_;
  std::shared_ptr<GraphState> state_;
  GraphWriter graph_;
  std::optional<Error> failure_;
  uint64_t granted_bytes_ = 0;  // Its memory when it last asked the process for more.
};

}  // namespace nexus

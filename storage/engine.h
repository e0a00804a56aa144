#pragma once

#include "base/mutex.h"
#include "base/scheduler/background_task.h"
#include "storage/checkpoint/index_workers.h"
#include "storage/compaction/compaction_result.h"
#include "storage/compaction/rewrite.h"
#include "storage/recovery/recovery.h"
#include "storage/txn/bulk_load.h"
#include "storage/wal/durable_epoch.h"

namespace nexus {

// The inside of a Database: it joins the parts, and decides when each runs.
class Engine {
  using Clock = std::chrono::steady_clock;

  // First, as commits wake them until the last has ended. Close stops their tasks.
  BackgroundTask maintenance_;
  BackgroundTask rewriter_;  // Apart, so that checkpoints go on while it compacts.
  IndexWorkers index_workers_;

 public:
  Engine(DatabaseOptions given, RecoveredDatabase recovered);

  // Takes the writer lock, and waits while the WAL, checkpoints or an index are too far behind.
  TurnLock::Turn LockWriter(const Cancellation& cancellation);
  // Null if that would mean waiting.
  TurnLock::Turn TryLockWriter();
  // Takes the writer lock, and waits until every earlier commit is durable.
  TurnLock::Turn LockWriterAndFlush(const Cancellation& cancellation);
  BulkLoad BeginBulkLoad(const Cancellation& cancellation);

  CheckpointResult Checkpoint();
  // With kKeepAsFree it repeats another copy's compaction, and so makes no commit of its own.
  CompactionResult Compact(DeadTail tail, const Cancellation& cancellation);
  void RebuildIndexes(const Cancellation& cancellation);
  void Close();

  const DatabaseOptions options;
  const std::unique_ptr<Keyring> keyring;
  const DataDirectory& directory;
  const DatabaseId database_id;
  const PageCache& cache;
  std::atomic<uint64_t> compactions = 0;
  GroupCommit commits;
  Checkpointer checkpointer;
  WriterState writer;

 private:
  // For these four, the caller holds the writer.
  void RequireWritable();
  void CleanUpAfterLoad();
  // Ends a pause for lack of room, if there is room now.
  void TryToResume();
  // Returns whether nothing is left of them.
  bool RollBackFailedCommits();
  void TryToResumeIfIdle();
  void RecordDurableEpoch(void (DurableEpochWriter::*write)(Epoch));
  bool WriterMustWait() const;
  // Whether what awaits a checkpoint is `factor` times what should start one.
  bool Backlog(uint64_t factor) const;
  // Compacts, or with no `tail` reindexes. One runs at a time.
  CompactionResult RewriteFiles(std::optional<DeadTail> tail, const Cancellation& cancellation);
  // Returns the state that it has replaced; or null, if it could not follow the commits.
  SharedState TryToRewrite(std::optional<DeadTail> tail, bool holds_writer, Progress progress,
                           const Cancellation& cancellation);
  // Returns the writer, or null as above.
  TurnLock::Turn CatchUpAndLockWriter(Rewrite& rewrite, const Cancellation& cancellation);
  // Checkpoints, if the files in use are not yet those that the catalog names.
  void SaveGeneration(const Cancellation& cancellation);

  void Maintain(const Cancellation& cancellation);
  std::optional<FileId> FindDamagedIndex() const;
  void RewriteIfDue(const Cancellation& cancellation);

  Clock::time_point last_all_saved_ = Clock::now();
  Clock::time_point last_clean_up_ = Clock::now();
  Clock::time_point no_rewrite_before_;
  TurnLock rewrite_lock_;
  Mutex close_mutex_;
  // These three are guarded by the writer's lock.
  bool closed_ = false;
  Clock::time_point no_resume_before_;
  std::unique_ptr<GraphState> rollback_;  // A draft that follows the failed commits.
  // What the last writer started from, if it was a bulk load.
  static constexpr Epoch kNoLoad{UINT64_MAX};
  std::atomic<Epoch> load_base_ = kNoLoad;
  DurableEpochWriter durable_epoch_;
  BackgroundTask epoch_recorder_;
};

}  // namespace nexus

#pragma once

#include "storage/database.h"
#include "storage/maintenance/background_task.h"
#include "storage/maintenance/recovery.h"
#include "storage/maintenance/rewrite.h"
#include "storage/maintenance/text_merger.h"
#include "storage/maintenance/vector_linker.h"

namespace nexus {

// The inside of a Database: it joins the parts, and decides when each runs.
class Engine {
  using Clock = std::chrono::steady_clock;

  // First, as the WAL's thread wakes them until that ends. Close stops their own threads.
  BackgroundTask maintenance_;
  VectorLinker linker_;
  TextMerger merger_;

 public:
  Engine(DatabaseOptions given, RecoveredDatabase recovered);

  // Returns the writer's turn, once the WAL, checkpoints and vector indexes are near enough for it
  // to go on.
  TurnLock::Turn TakeWriter(const Cancellation& cancellation);
  // Null if that would mean waiting.
  TurnLock::Turn TryTakeWriter();
  // Returns the writer's turn, with every commit before it durable.
  TurnLock::Turn TakeQuietWriter(const Cancellation& cancellation);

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
  WriterSeat seat;

 private:
  // The caller holds the writer.
  void RequireWritable() const;
  bool WriterMustWait() const;
  // Whether what awaits a checkpoint is `factor` times what should start one.
  bool Backlog(uint64_t factor) const;
  // Has `write` fill the files of a new generation, and swaps them in.
  void Rewrite(const Cancellation& cancellation, const std::function<void(Draft&)>& write);

  void Maintain(const Cancellation& cancellation);
  void RewriteIfDue(const Cancellation& cancellation);

  Clock::time_point last_all_saved_ = Clock::now();
  Clock::time_point last_tidy_ = Clock::now();
  Clock::time_point no_rewrite_before_;
  std::mutex close_mutex_;
  bool closed_ = false;  // Guarded by the writer's lock.
};

// The used part of the stores and the paged indexes.
uint64_t PagedBytes(const GraphState& state);

}  // namespace nexus

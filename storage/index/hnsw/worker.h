#pragma once

#include <map>

#include "base/scheduler/background_task.h"
#include "storage/index/hnsw/maintainer.h"

namespace nexus {

// The thread that builds, loads and saves the vector indexes, and links committed vectors into
// them. Amid long work on one index, it loads the others and does their short work.
class VectorLinker {
 public:
  // All three must outlive Close.
  void Start(const DataDirectory& directory, GroupCommit& commits, Checkpointer& checkpointer);

  // Call it with each state that has become durable. Quick, and usable from any thread.
  void Notice(const GraphState& durable);

  // For the holder of the writer. After a commit that added to a long backlog, the next writer
  // waits, for a time that follows the size of that commit.
  bool WriterMustWait(const GraphState& head);
  void HoldWriter(const GraphState& head, const Cancellation& cancellation);

  // Gives up long work, and ends the thread.
  void Stop() { task_.Stop(); }
  // After Stop and the last commit: links a short backlog, and saves what is worth saving.
  void Close();

 private:
  using Clock = std::chrono::steady_clock;
  enum class Round : uint8_t { kAll, kShortWork, kClosing };

  void Run(Round round, const Cancellation& cancellation);
  void Serve(const VectorKeeper::Source& source, Round round, const Cancellation& cancellation);
  void ForgetDropped(const GraphState& state);
  void RemoveStrayFiles();

  const DataDirectory* directory_ = nullptr;
  GroupCommit* commits_ = nullptr;
  Checkpointer* checkpointer_ = nullptr;
  std::atomic<uint64_t> noticed_revision_ = 0;

  // The thread's.
  std::map<const hnsw::Index*, VectorKeeper> keepers_;
  std::map<const hnsw::Index*, Clock::time_point> no_retry_before_;
  const hnsw::Index* busy_ = nullptr;
  bool may_have_stray_files_ = true;

  // The writer's.
  Epoch held_epoch_{};
  Clock::time_point held_until_;

  BackgroundTask task_;
};

}  // namespace nexus

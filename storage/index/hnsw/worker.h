#pragma once

#include <map>

#include "base/scheduler/background_task.h"
#include "storage/index/hnsw/maintainer.h"

namespace nexus::hnsw {

// The thread that builds, loads and saves the vector indexes, and links committed vectors into
// them. Amid long work on one index, it loads the others and does their short work.
class VectorWorker final : public IndexWorker {
 public:
  void Start(IndexHost& host) override;
  void Notice(const IndexedState& durable) override;

  // After a commit that added to a long backlog, the next writer waits, for a time that follows the
  // size of that commit.
  bool WriterMustWait(const IndexedState& head) override;
  void HoldWriter(const IndexedState& head, const Cancellation& cancellation) override;

  void Stop() override { task_.Stop(); }
  // Links a short backlog, and saves what is worth saving.
  void Close() override;

 private:
  using Clock = std::chrono::steady_clock;
  enum class Round : uint8_t { kAll, kShortWork, kClosing };

  void Run(Round round, const Cancellation& cancellation);
  void Serve(const Maintainer::Source& source, Round round, const Cancellation& cancellation);
  void RemoveDropped(const IndexedState& state);
  void RemoveStrayFiles();

  IndexHost* host_ = nullptr;
  std::atomic<uint64_t> noticed_revision_ = 0;

  // The thread's.
  std::map<const Index*, Maintainer> maintainers_;
  std::map<const Index*, Clock::time_point> no_retry_before_;
  const Index* busy_ = nullptr;
  bool may_have_stray_files_ = true;

  // The writer's.
  Epoch held_epoch_{};
  Clock::time_point held_until_;

  BackgroundTask task_;
};

}  // namespace nexus::hnsw

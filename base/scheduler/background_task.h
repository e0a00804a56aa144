// Runs a piece of work on the task threads: at each tick, and soon after each Wake, but never twice
// at once. A failure is logged, and the next run waits a few seconds. Thread-safe.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>

#include "base/mutex.h"
#include "base/scheduler/cancellation.h"
#include "base/scheduler/task_threads.h"

namespace nexus {

class BackgroundTask {
 public:
  // The cancellation tells the work to give up, at Stop.
  using Work = std::function<void(const Cancellation&)>;

  BackgroundTask() = default;
  ~BackgroundTask() { Stop(); }

  void Start(std::chrono::milliseconds tick, Work work);
  void Wake();
  // Waits for a run that has begun.
  void Stop();

 private:
  void Schedule(std::chrono::milliseconds delay) NEXUS_REQUIRES(mutex_);
  void Run();

  std::chrono::milliseconds tick_{};
  Work work_;
  Cancellation cancellation_;
  Mutex mutex_;
  std::condition_variable ended_;
  ScheduledTask next_run_ ABSL_GUARDED_BY(mutex_);
  bool is_active_ ABSL_GUARDED_BY(mutex_) = false;  // A run is scheduled, or under way.
  bool is_woken_ ABSL_GUARDED_BY(mutex_) = false;
  bool is_stopping_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace nexus

#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <thread>

#include "base/mutex.h"
#include "base/scheduler/cancellation.h"

namespace nexus {

// Runs a piece of work on a thread of its own: at each tick, and soon after each Wake. A failure is
// logged, and the next run waits a few seconds. Thread-safe.
class BackgroundTask {
 public:
  // The cancellation tells the work to give up, at Stop.
  using Work = std::function<void(const Cancellation&)>;

  BackgroundTask() = default;
  ~BackgroundTask() { Stop(); }

  void Start(const char* thread_name, std::chrono::milliseconds tick, Work work);
  void Wake();
  // Waits for the thread. Only one thread at a time may call it.
  void Stop();

 private:
  void Run(std::chrono::milliseconds tick, const Work& work);

  Cancellation cancellation_;
  Mutex mutex_;
  std::condition_variable changed_;
  bool woken_ ABSL_GUARDED_BY(mutex_) = false;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

}  // namespace nexus

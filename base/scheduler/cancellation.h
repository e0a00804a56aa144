#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include "base/mutex.h"

namespace nexus {

class Job;

// Tells long work to stop, at a deadline or on request. Usable from any thread.
class Cancellation {
 public:
  using Clock = std::chrono::steady_clock;

  Cancellation() = default;
  // With a job, each Check is one of its safepoints: see job.h.
  explicit Cancellation(std::optional<Clock::time_point> deadline, std::shared_ptr<Job> job = {})
      : deadline_(deadline), job_(std::move(job)) {}
  // Stops whenever `outer` does, which must outlive it, and after `timeout` unless that is 0.
  // `setting` is the timeout's name, and must be a literal.
  Cancellation(const Cancellation& outer, std::chrono::milliseconds timeout,
               std::string_view setting);

  // For callers with no reason to stop.
  static const Cancellation& Never();

  void Cancel() { cancelled_.store(true, std::memory_order_relaxed); }

  // Throws kCancelled or kDeadlineExceeded. It never pauses, so a lock may be held.
  void ThrowIfStopped() const;
  // Likewise, and then a safepoint, which may pause, or throw kOverloaded. It reads the clock, so a
  // tight loop should call it only every thousand steps or so.
  void Check(uint64_t bytes_to_allocate = 0) const;

 private:
  std::atomic<bool> cancelled_ = false;
  std::optional<Clock::time_point> deadline_;
  std::shared_ptr<Job> job_;  // Only the outermost has it.
  const Cancellation* outer_ = nullptr;
  std::chrono::milliseconds timeout_{};
  std::string_view setting_;
};

// Waits until `is_done`, which runs under the lock. A cancellation wakes nobody, so this polls it.
void WaitUnlessCancelled(std::condition_variable& changed, MutexLock& lock,
                         const Cancellation& cancellation, const auto& is_done) {
  constexpr std::chrono::milliseconds kPollInterval{10};
  while (!changed.wait_for(lock, kPollInterval, is_done)) cancellation.ThrowIfStopped();
}

}  // namespace nexus

#pragma once

#include <atomic>
#include <chrono>
#include <optional>

namespace nexus {

// Tells long work to stop, at a deadline or on request. Usable from any thread.
class Cancellation {
 public:
  using Clock = std::chrono::steady_clock;

  Cancellation() = default;
  explicit Cancellation(std::optional<Clock::time_point> deadline) : deadline_(deadline) {}

  // For callers with no reason to stop.
  static const Cancellation& Never();

  void Cancel() { cancelled_.store(true, std::memory_order_relaxed); }

  // Throws kCancelled or kDeadlineExceeded. It may read the clock, so a tight loop should call it
  // only every thousand steps or so.
  void Check() const;

 private:
  std::atomic<bool> cancelled_ = false;
  std::optional<Clock::time_point> deadline_;
};

}  // namespace nexus

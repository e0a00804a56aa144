#pragma once

#include <atomic>
#include <chrono>
#include <optional>
#include <string_view>

namespace nexus {

// Tells long work to stop, at a deadline or on request. Usable from any thread.
class Cancellation {
 public:
  using Clock = std::chrono::steady_clock;

  Cancellation() = default;
  explicit Cancellation(std::optional<Clock::time_point> deadline) : deadline_(deadline) {}
  // Stops whenever `outer` does, which must outlive it, and after `timeout` unless that is 0.
  // `setting` is the timeout's name, and must be a literal.
  Cancellation(const Cancellation& outer, std::chrono::milliseconds timeout,
               std::string_view setting);

  // For callers with no reason to stop.
  static const Cancellation& Never();

  void Cancel() { cancelled_.store(true, std::memory_order_relaxed); }

  // Throws kCancelled or kDeadlineExceeded. It may read the clock, so a tight loop should call it
  // only every thousand steps or so.
  void Check() const;

 private:
  std::atomic<bool> cancelled_ = false;
  std::optional<Clock::time_point> deadline_;
  const Cancellation* outer_ = nullptr;
  std::chrono::milliseconds timeout_{};
  std::string_view setting_;
};

}  // namespace nexus

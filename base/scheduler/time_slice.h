// Long jobs take turns at the cores, so that the kernel never has more of them to run than there
// are cores, and short work finds a core at once.
//
//  1. The job that has run least goes first, but none waits for much more than a fifth of a second.
//  2. A slice that is overrun is taken back, though its thread runs on. So a thread that blocks,
//     on the disk for instance, holds up the others only briefly, and there can be no deadlock.
#pragma once

#include <chrono>
#include <condition_variable>

namespace nexus {

class Cancellation;

// One thread's right to a core.
class TimeSlice {
 public:
  using Clock = std::chrono::steady_clock;

  static constexpr std::chrono::milliseconds kLength{4};

  TimeSlice() = default;
  TimeSlice(const TimeSlice&) = delete;
  TimeSlice& operator=(const TimeSlice&) = delete;
  ~TimeSlice() { Release(); }

  // Unless the last slice still lasts, waits for the next. Returns whether it had to ask for one.
  bool Renew(Clock::time_point now, Clock::duration run_time, const Cancellation& cancellation) {
    if (now < end_) return false;
    Await(now, run_time, cancellation);
    return true;
  }
  void Release() {
    if (end_ != Clock::time_point()) Leave();
  }

 private:
  struct Cores;

  void Await(Clock::time_point now, Clock::duration run_time, const Cancellation& cancellation);
  void Leave();

  Clock::time_point end_;  // Unset while it has none.
  // Guarded by the mutex of Cores.
  Clock::time_point due_;  // While it waits, its place in the queue; then when it is taken back.
  bool is_granted_ = false;
  std::condition_variable granted_;
};

}  // namespace nexus

// How requests share the cores and the memory.
//
// A job is the work of one request. It is scheduled cooperatively: each Cancellation::Check on a
// thread that has a JobScope is a safepoint, at which the job may
//
//  1. pause until its next time slice (time_slice.h);
//  2. pause until there is memory for it, or fail for want of that (memory_queue.h);
//  3. fail so as to start again later, if it has said that it can.
//
// So no lock that other requests need may be held at a Check. A job that holds the writer never
// pauses for a time slice, and only briefly for memory.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>

#include "base/scheduler/memory_queue.h"
#include "base/scheduler/time_slice.h"

namespace nexus {

class Cancellation;

// Usable from any thread.
class Job {
 public:
  using Clock = std::chrono::steady_clock;

  // A job that has run for this long is long.
  static constexpr std::chrono::milliseconds kLongRunTime{50};

  // Forgets the time and memory used so far, as for a request's next statement.
  void Reset();

  Clock::time_point started() const { return started_; }
  Clock::duration run_time() const { return Clock::duration(run_time_.load()); }
  bool is_long() const { return run_time() >= kLongRunTime; }
  // For work that is known to be long before it has run.
  void MarkLong();
  // An estimate: what its threads have allocated, less what they have freed.
  int64_t memory_bytes() const { return memory_bytes_; }

  bool uses_writer() const { return uses_writer_.load(std::memory_order_relaxed); }
  void set_uses_writer(bool uses) { uses_writer_.store(uses, std::memory_order_relaxed); }

  // While it can restart, a safepoint may throw kOverloaded only to free its thread or its memory.
  void set_can_restart(bool can) { can_restart_.store(can, std::memory_order_relaxed); }
  // After a failure: whether it was of that kind.
  bool TakeRestart() { return must_restart_.exchange(false); }

 private:
  friend class JobScope;
  friend class MemoryClaim;

  std::atomic<Clock::time_point> started_ = Clock::now();
  std::atomic<Clock::rep> run_time_ = 0;
  std::atomic<int64_t> memory_bytes_ = 0;
  std::atomic<int64_t> granted_bytes_ = 0;  // Its memory when it last asked to grow.
  std::atomic<bool> uses_writer_ = false;
  std::atomic<bool> can_restart_ = false;
  std::atomic<bool> must_restart_ = false;
};

// One stretch of work on this thread, which is charged to the job whose safepoints it passes.
class JobScope {
 public:
  struct Options {
    // False on a thread that other requests wait for.
    bool may_pause = false;
    // Asked at a safepoint of a long job, until it says yes. It may say no only if `can_restart`.
    std::function<bool(bool can_restart)> admit_long_job;
  };

  explicit JobScope(Options options);
  JobScope(const JobScope&) = delete;
  JobScope& operator=(const JobScope&) = delete;
  ~JobScope();

  // On a thread without a scope, it only requires the memory.
  static void Safepoint(const std::shared_ptr<Job>& job, const Cancellation& cancellation,
                        uint64_t bytes_to_allocate);
  // Charges the job for its work so far, and frees its time slice. Call it before blocking.
  static void Suspend();

 private:
  friend void RequireMemory(uint64_t bytes);

  void Pass(const Cancellation& cancellation, uint64_t bytes_to_allocate);
  void Bind(std::shared_ptr<Job> job);
  void Charge();

  Options options_;
  JobScope* const outer_;
  std::shared_ptr<Job> job_;
  Job::Clock::time_point charged_until_;
  int64_t charged_bytes_;
  TimeSlice slice_;
  MemoryClaim claim_;
};

// Call it before a large allocation where no Cancellation is at hand. It throws OutOfMemory unless
// there is room, which it keeps until this thread's next safepoint. It pauses only briefly.
void RequireMemory(uint64_t bytes);

}  // namespace nexus

// Decides which jobs may grow as the process nears its memory limit (memory.h).
//
//  1. A job that holds little is never held up.
//  2. Below the soft limit every job grows. Above it only the oldest that wants to, and the others
//     wait. So one job ends and frees its memory, where all of them would otherwise fail together.
//  3. At the limit, that job makes the youngest waiting one give way. If none is left, and no
//     memory is freed in time, it fails itself.
//  4. A job that may not pause grows up to the limit, and fails there.
//
// Every failure is OutOfMemory.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>

namespace nexus {

class Cancellation;
class Job;
class TimeSlice;

struct MemoryQueueCounts {
  uint64_t waiting = 0;  // Threads, now.
  uint64_t waits = 0;
  uint64_t refusals = 0;
};
MemoryQueueCounts CountMemoryQueue();

// One thread's place in the queue, and the memory that it has been promised.
class MemoryClaim {
 public:
  using Clock = std::chrono::steady_clock;

  // A job asks again each time that it has grown by this much.
  static constexpr int64_t kStepBytes = int64_t{128} << 10;

  MemoryClaim() = default;
  MemoryClaim(const MemoryClaim&) = delete;
  MemoryClaim& operator=(const MemoryClaim&) = delete;
  ~MemoryClaim() { Release(); }

  // At each safepoint: whether Grow must follow. It ends the last promise.
  bool IsNeeded(Job& job, uint64_t bytes_to_allocate);
  // With no cancellation the job may not pause. Returns whether it did, which frees its slice.
  bool Grow(Job& job, uint64_t bytes_to_allocate, const Cancellation* cancellation,
            TimeSlice& slice);
  // Outside the queue. The writer, and a long job, wait a moment for caches and old snapshots to
  // make room.
  void Reserve(uint64_t bytes, const Job* job);
  // Before the job goes.
  void Release();

 private:
  struct Queue;

  bool TryReserve(uint64_t bytes, uint64_t limit);
  void EndReservation();
  void Wait(uint64_t bytes, uint64_t limit_behind_others, const Cancellation& cancellation);

  uint64_t reserved_bytes_ = 0;
  Job* job_ = nullptr;  // While it is in the queue.
  std::atomic<Clock::time_point> last_grown_{};
  bool is_waiting_ = false;  // Guarded by the queue's mutex.
  std::atomic<bool> must_give_way_ = false;
};

}  // namespace nexus

#include "base/scheduler/memory_queue.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <thread>
#include <vector>

#include "base/memory.h"
#include "base/mutex.h"
#include "base/per_process.h"
#include "base/scheduler/cancellation.h"
#include "base/scheduler/job.h"

namespace nexus {
namespace {

using std::chrono::milliseconds;

constexpr milliseconds kMemoryPoll{5};
constexpr milliseconds kTimeToGiveWay{25};
// A job that has not grown for this long lets younger ones grow.
constexpr milliseconds kGrowthLull{250};
// How long a job waits at the limit: for caches and old snapshots to make room; for an older job to
// end before younger ones must give way; and for any other job to end.
constexpr milliseconds kPatienceWithCaches{300};
constexpr milliseconds kPatienceWithOlderJobs{1000};
constexpr milliseconds kPatienceWithJobs{10'000};

// Promised to threads, and perhaps not resident yet.
std::atomic<uint64_t> all_reserved_bytes = 0;
std::atomic<uint64_t> threads_waiting = 0;
std::atomic<uint64_t> wait_count = 0;
std::atomic<uint64_t> refusal_count = 0;

[[noreturn]] void RefuseMemory() {
  ++refusal_count;
  throw OutOfMemory();
}

void ReturnFreedMemoryAndMeasure() {
  ReturnFreedMemory();
  MeasureMemory();
}

}  // namespace

MemoryQueueCounts CountMemoryQueue() { return {threads_waiting, wait_count, refusal_count}; }

// The claims of jobs that are on a thread and have grown.
struct MemoryClaim::Queue {
  // What the other jobs are doing, as one job sees it.
  struct Others {
    bool older_wants_memory = false;
    bool older_runs = false;
    bool any_runs = false;
    MemoryClaim* youngest_waiting = nullptr;
  };

  static Queue& Get() { return PerProcess<Queue>(); }

  Others DescribeOthers(const Job& own, Clock::time_point now) const NEXUS_REQUIRES(mutex) {
    Others others;
    for (MemoryClaim* claim : claims) {
      Job& job = *claim->job_;
      if (&job == &own) continue;
      const bool is_older = job.started() < own.started();
      const bool grows = claim->is_waiting_ || now - claim->last_grown_.load() < kGrowthLull;
      others.older_wants_memory |= is_older && grows;
      others.older_runs |= is_older && !claim->is_waiting_;
      others.any_runs |= !claim->is_waiting_;
      MemoryClaim*& youngest = others.youngest_waiting;
      if (claim->is_waiting_ && !is_older && job.memory_bytes() >= 8 * kStepBytes &&
          (youngest == nullptr || job.started() > youngest->job_->started())) {
        youngest = claim;
      }
    }
    return others;
  }

  Mutex mutex;
  std::vector<MemoryClaim*> claims ABSL_GUARDED_BY(mutex);
};

bool MemoryClaim::IsNeeded(Job& job, uint64_t bytes_to_allocate) {
  EndReservation();
  const int64_t bytes = job.memory_bytes() + static_cast<int64_t>(bytes_to_allocate);
  const int64_t granted = job.granted_bytes_.load(std::memory_order_relaxed);
  if (bytes < granted) job.granted_bytes_.store(bytes, std::memory_order_relaxed);
  if (bytes < kStepBytes || MemoryLimit() == kNoMemoryLimit) return false;
  // A job can also grow by touching what it has allocated earlier.
  return bytes >= granted + kStepBytes || MemoryInUse() > MemoryLimit();
}

bool MemoryClaim::Grow(Job& job, uint64_t bytes_to_allocate, const Cancellation* cancellation,
                       TimeSlice& slice) {
  const int64_t bytes = job.memory_bytes() + static_cast<int64_t>(bytes_to_allocate);
  const bool grows = bytes >= job.granted_bytes_ + kStepBytes;
  if (grows) job.granted_bytes_ = bytes;
  if (cancellation == nullptr || bytes_to_allocate > MemoryLimit()) {
    Reserve(bytes_to_allocate, &job);
    return false;
  }
  Queue& queue = Queue::Get();
  if (grows) last_grown_ = Clock::now();
  if (job_ == nullptr) {
    const MutexLock lock(queue.mutex);
    queue.claims.push_back(this);
    job_ = &job;
  }
  const uint64_t limit_behind_others = grows ? SoftMemoryLimit() : MemoryLimit();
  if (TryReserve(bytes_to_allocate, limit_behind_others)) return false;
  {
    const MutexLock lock(queue.mutex);
    const bool leads = !queue.DescribeOthers(job, Clock::now()).older_wants_memory;
    if (leads && TryReserve(bytes_to_allocate, MemoryLimit())) return false;
    is_waiting_ = true;
    must_give_way_ = false;
  }
  slice.Release();
  ++wait_count;
  ++threads_waiting;
  const absl::Cleanup stop_waiting = [&] {
    --threads_waiting;
    const MutexLock lock(queue.mutex);
    is_waiting_ = false;
    last_grown_ = Clock::now();
  };
  Wait(bytes_to_allocate, limit_behind_others, *cancellation);
  return true;
}

void MemoryClaim::Wait(uint64_t bytes, uint64_t limit_behind_others,
                       const Cancellation& cancellation) {
  Queue& queue = Queue::Get();
  ReturnFreedMemoryAndMeasure();
  Clock::time_point last_demand;
  for (Clock::time_point leads_since = Clock::now();; std::this_thread::sleep_for(kMemoryPoll)) {
    cancellation.ThrowIfStopped();
    if (must_give_way_) {
      if (!job_->can_restart_) RefuseMemory();
      job_->must_restart_ = true;
      throw OutOfMemory();
    }
    if (TryReserve(bytes, limit_behind_others)) return;
    const Clock::time_point now = Clock::now();
    MutexLock lock(queue.mutex);
    const Queue::Others others = queue.DescribeOthers(*job_, now);
    if (others.older_wants_memory) {
      leads_since = now;
      continue;
    }
    if (TryReserve(bytes, MemoryLimit())) return;
    const Clock::duration waited = now - leads_since;
    if (others.youngest_waiting == nullptr) {
      const bool may_be_freed = others.any_runs && waited < kPatienceWithJobs;
      if (!may_be_freed && now - std::max(leads_since, last_demand) > kPatienceWithCaches) {
        RefuseMemory();
      }
    } else if (now - last_demand > kTimeToGiveWay &&
               (!others.older_runs || waited > kPatienceWithOlderJobs)) {
      others.youngest_waiting->must_give_way_ = true;
      last_demand = now;
    }
    lock.unlock();
    ReturnFreedMemoryAndMeasure();
  }
}

void MemoryClaim::Reserve(uint64_t bytes, const Job* job) {
  EndReservation();
  if (bytes > MemoryLimit()) RefuseMemory();
  if (TryReserve(bytes, MemoryLimit())) return;
  const bool may_wait = job != nullptr && (job->uses_writer() || job->is_long());
  const Clock::time_point end = Clock::now() + (may_wait ? kPatienceWithCaches : milliseconds());
  ++threads_waiting;
  const absl::Cleanup stop_waiting = [] { --threads_waiting; };
  for (;; std::this_thread::sleep_for(kMemoryPoll)) {
    ReturnFreedMemoryAndMeasure();
    if (TryReserve(bytes, MemoryLimit())) return;
    if (Clock::now() >= end) RefuseMemory();
  }
}

bool MemoryClaim::TryReserve(uint64_t bytes, uint64_t limit) {
  if ((all_reserved_bytes += bytes) + MemoryInUse() > limit) {
    all_reserved_bytes -= bytes;
    return false;
  }
  reserved_bytes_ += bytes;
  return true;
}

void MemoryClaim::EndReservation() {
  if (reserved_bytes_ == 0) return;
  // By now the memory is resident, and the last measurement does not have it.
  if (reserved_bytes_ > MemoryLimit() / 256) MeasureMemory();
  all_reserved_bytes -= std::exchange(reserved_bytes_, 0);
}

void MemoryClaim::Release() {
  EndReservation();
  if (job_ == nullptr) return;
  Queue& queue = Queue::Get();
  const MutexLock lock(queue.mutex);
  std::erase(queue.claims, this);
  job_ = nullptr;
}

}  // namespace nexus

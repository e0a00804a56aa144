#include "server/service/worker_pool.h"

#include <pthread.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "base/scheduler/job.h"

namespace nexus::service {
namespace {

// While both kinds wait, long work gets one turn in so many.
constexpr uint64_t kTurnsPerLongTurn = 4;

thread_local const WorkerPool* pool_of_this_thread = nullptr;
thread_local bool this_thread_is_long = false;

}  // namespace

WorkerPool::WorkerPool(const char* thread_name, unsigned max_threads,
                       std::optional<unsigned> max_long_threads)
    : thread_name_(thread_name),
      max_threads_(max_threads),
      limits_long_work_(max_long_threads.has_value()),
      max_long_threads_(max_long_threads.value_or(max_threads)) {
  const MutexLock lock(mutex_);
  StartThread();
}

WorkerPool::~WorkerPool() {
  {
    const MutexLock lock(mutex_);
    is_stopping_ = true;
  }
  posted_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void WorkerPool::Post(std::coroutine_handle<> coroutine, Length length) {
  // Held to the end: once the coroutine has run, the pool may be destroyed.
  const MutexLock lock(mutex_);
  (length == Length::kShort ? short_ : long_).push_back(coroutine);
  StartThreadIfNeeded();
  posted_.notify_one();
}

bool WorkerPool::has_this_thread() const { return pool_of_this_thread == this; }

WorkerPool::Load WorkerPool::load() {
  const MutexLock lock(mutex_);
  return {threads_.size(), short_.size() + long_.size()};
}

bool WorkerPool::MayGoOnHere(Length length) {
  if (!has_this_thread()) return false;
  const MutexLock lock(mutex_);
  return short_.empty() && (length == Length::kShort || (long_.empty() && TakeLongPlace(false)));
}

bool WorkerPool::AdmitLongJob(bool can_restart) {
  const MutexLock lock(mutex_);
  if (!TakeLongPlace(!can_restart)) return false;
  StartThreadIfNeeded();
  return true;
}

size_t WorkerPool::CountRunnableLong() const {
  return std::min<size_t>(long_.size(),
                          max_long_threads_ - std::min(long_threads_, max_long_threads_));
}

bool WorkerPool::TakeLongPlace(bool even_past_limit) {
  if (this_thread_is_long) return true;
  if (long_threads_ >= max_long_threads_ && !even_past_limit) return false;
  ++long_threads_;
  return this_thread_is_long = true;
}

// A long job that is past the limit, as it could not start again, must not use up a thread that is
// meant for short ones. The limits on open requests bound the number of those.
void WorkerPool::StartThreadIfNeeded() {
  const unsigned past_limit = long_threads_ - std::min(long_threads_, max_long_threads_);
  if (CountRunnable() <= free_threads_ || threads_.size() >= max_threads_ + past_limit ||
      is_stopping_)
    return;
  try {
    StartThread();
  } catch (const std::system_error&) {
    // The system allows no more threads, so the work waits for one that there is.
  }
}

void WorkerPool::StartThread() {
  threads_.emplace_back([this] { Work(); });
  ++free_threads_;
  pthread_setname_np(threads_.back().native_handle(), thread_name_);
}

void WorkerPool::Work() {
  pool_of_this_thread = this;
  JobScope::Options options{.may_pause = limits_long_work_};
  if (limits_long_work_) {
    options.admit_long_job = [this](bool can_restart) { return AdmitLongJob(can_restart); };
  }
  MutexLock lock(mutex_);
  for (;;) {
    posted_.wait(lock,
                 [this]() NEXUS_REQUIRES(mutex_) { return CountRunnable() > 0 || is_stopping_; });
    if (CountRunnable() == 0) return;
    const bool takes_long =
        CountRunnableLong() > 0 && (short_.empty() || ++turns_ % kTurnsPerLongTurn == 0);
    if (takes_long) TakeLongPlace(true);
    Queue& queue = takes_long ? long_ : short_;
    const std::coroutine_handle<> coroutine = queue.front();
    queue.pop_front();
    --free_threads_;
    // The place that this thread has just left may have made long work runnable.
    if (CountRunnableLong() > 0) posted_.notify_one();
    lock.unlock();
    {
      const JobScope scope(options);
      coroutine.resume();
    }
    lock.lock();
    ++free_threads_;
    if (std::exchange(this_thread_is_long, false)) --long_threads_;
  }
}

}  // namespace nexus::service

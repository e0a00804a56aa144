#pragma once

#include <condition_variable>
#include <coroutine>
#include <deque>
#include <optional>
#include <thread>
#include <vector>

#include "base/mutex.h"

namespace nexus::service {

// Threads for work that is too long for a front end's own. They are started as they are needed, and
// run each coroutine in a JobScope. A request is in a queue at most once, so the limits on open
// requests bound the queues. Usable from any thread.
class WorkerPool {
 public:
  // Short work goes first, though long work is never starved.
  enum class Length : uint8_t { kShort, kLong };

  // With `max_long_threads`, only so many threads start on long work, a job that turns out to be
  // long takes one of those places or starts again, and jobs may pause at their safepoints.
  WorkerPool(const char* thread_name, unsigned max_threads,
             std::optional<unsigned> max_long_threads = {});
  // Runs what is queued first.
  ~WorkerPool();

  void Post(std::coroutine_handle<> coroutine, Length length = Length::kShort);

  struct Entry {
    bool await_ready() const { return pool.MayGoOnHere(length); }
    void await_suspend(std::coroutine_handle<> coroutine) const { pool.Post(coroutine, length); }
    void await_resume() const {}
    WorkerPool& pool;
    Length length;
  };

  // Awaiting it moves a coroutine to a worker. One that is there already lets waiting work go
  // first.
  [[nodiscard]] Entry Enter(Length length = Length::kShort) { return {*this, length}; }

  bool has_this_thread() const;

  struct Load {
    size_t threads;
    size_t waiting;
  };
  Load load();

 private:
  using Queue = std::deque<std::coroutine_handle<>>;

  bool MayGoOnHere(Length length);
  bool AdmitLongJob(bool can_restart);
  void Work();

  size_t CountRunnableLong() const NEXUS_REQUIRES(mutex_);
  size_t CountRunnable() const NEXUS_REQUIRES(mutex_) {
    return short_.size() + CountRunnableLong();
  }
  bool TakeLongPlace(bool even_past_limit) NEXUS_REQUIRES(mutex_);
  void StartThreadIfNeeded() NEXUS_REQUIRES(mutex_);
  void StartThread() NEXUS_REQUIRES(mutex_);

  const char* const thread_name_;
  const unsigned max_threads_;
  const bool limits_long_work_;
  const unsigned max_long_threads_;

  Mutex mutex_;
  std::condition_variable posted_;
  Queue short_ ABSL_GUARDED_BY(mutex_);
  Queue long_ ABSL_GUARDED_BY(mutex_);
  unsigned free_threads_ ABSL_GUARDED_BY(mutex_) = 0;
  unsigned long_threads_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t turns_ ABSL_GUARDED_BY(mutex_) = 0;
  bool is_stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::vector<std::thread> threads_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus::service

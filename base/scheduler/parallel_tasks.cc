#include "base/scheduler/parallel_tasks.h"

#include <pthread.h>

#include <deque>
#include <thread>
#include <vector>

#include <future>
#include "base/machine.h"
#include "base/mutex.h"
#include "base/per_process.h"
#include "base/scheduler/job.h"

namespace nexus {
namespace {

class TaskPool {
 public:
  TaskPool() = default;
  TaskPool(const TaskPool&) = delete;
  TaskPool& operator=(const TaskPool&) = delete;

  void Run(uint32_t count, absl::FunctionRef<void(uint32_t)> task) {
    Batch batch{task, count};
    MutexLock lock(mutex_);
    waiting_.push_back(&batch);
    AddThreads(count - 1);
    lock.unlock();
    for (uint32_t i = 1; i < count; ++i) has_work_.notify_one();
    task(0);
    lock.lock();
    while (batch.next < count) {
      const uint32_t number = Take(batch);
      lock.unlock();
      task(number);
      lock.lock();
    }
    if (batch.running == 0) return;
    lock.unlock();
    JobScope::Suspend();
    lock.lock();
    batch.ended.wait(lock, [&] { return batch.running == 0; });
  }

 private:
  // All but the first two are guarded by the mutex.
  struct Batch {
    absl::FunctionRef<void(uint32_t)> task;
    uint32_t count = 0;
    uint32_t next = 1;
    uint32_t running = 0;  // On the pool's threads.
    std::condition_variable ended;
  };

  uint32_t Take(Batch& batch) NEXUS_REQUIRES(mutex_) {
    if (batch.next + 1 == batch.count) std::erase(waiting_, &batch);
    return batch.next++;
  }

  void AddThreads(uint32_t wanted) NEXUS_REQUIRES(mutex_) {
    try {
      for (; idle_ < wanted && thread_count_ < max_threads_; ++idle_, ++thread_count_) {
        std::thread([this] { Serve(); }).detach();
      }
    } catch (const std::system_error&) {
      // The system has no more threads to give, and the callers do the work themselves.
      max_threads_ = thread_count_;
    }
  }

  void Serve() {
    pthread_setname_np(pthread_self(), "nexus-parallel");
    for (MutexLock lock(mutex_);; ++idle_) {
      has_work_.wait(lock, [&]() NEXUS_REQUIRES(mutex_) { return !waiting_.empty(); });
      --idle_;
      Batch& batch = *waiting_.front();
      const uint32_t number = Take(batch);
      ++batch.running;
      lock.unlock();
      {
        const JobScope scope({.may_pause = true});
        batch.task(number);
      }
      lock.lock();
      if (--batch.running == 0) batch.ended.notify_one();
    }
  }

  Mutex mutex_;
  std::condition_variable has_work_;
  std::deque<Batch*> waiting_ ABSL_GUARDED_BY(mutex_);
  uint32_t idle_ ABSL_GUARDED_BY(mutex_) = 0;
  uint32_t thread_count_ ABSL_GUARDED_BY(mutex_) = 0;
  uint32_t max_threads_ ABSL_GUARDED_BY(mutex_) = UsableCores();
};

}  // namespace

void RunInParallel(uint32_t count, absl::FunctionRef<void(uint32_t)> task) {
  if (count == 1) return task(0);
  PerProcess<TaskPool>().Run(count, task);
}

void RunSideBySide(uint32_t count, absl::FunctionRef<void(uint32_t)> task) {
  std::vector<std::future<void>> others;
  others.reserve(count);
  for (uint32_t number = 1; number < count; ++number) {
    // It is deferred if the system has no thread to give.
    others.push_back(std::async(std::launch::async | std::launch::deferred, [task, number] {
      const JobScope scope({.may_pause = true});
      task(number);
    }));
  }
  task(0);
  JobScope::Suspend();
  for (std::future<void>& other : others) other.get();
}

void ForEachInParallel(uint32_t threads, size_t count, absl::FunctionRef<void(size_t)> task) {
  if (count == 0) return;
  std::atomic<size_t> next = 0;
  std::vector<std::exception_ptr> failures(std::min<size_t>(threads, count));
  RunInParallel(static_cast<uint32_t>(failures.size()), [&](uint32_t thread) {
    try {
      for (size_t number = next++; number < count; number = next++) task(number);
    } catch (...) {
      next = count;
      failures[thread] = std::current_exception();
    }
  });
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace nexus

#pragma once

#include <condition_variable>
#include <coroutine>
#include <deque>
#include <mutex>
#include <thread>
#include <vector>

namespace nexus::service {

// Threads for work that is too long for a front end's own. A request is in the queue at most once,
// so the limits on open requests bound it. Usable from any thread.
class WorkerPool {
 public:
  WorkerPool(const char* thread_name, unsigned thread_count);
  // Runs what is queued first.
  ~WorkerPool();

  void Post(std::coroutine_handle<> coroutine);

  struct Entry {
    bool await_ready() const { return pool.IsFreeWorker(); }
    void await_suspend(std::coroutine_handle<> coroutine) const { pool.Post(coroutine); }
    void await_resume() const {}
    WorkerPool& pool;
  };

  // Awaiting it moves a coroutine to a worker. One that is there already lets waiting work go
  // first.
  [[nodiscard]] Entry Enter() { return {*this}; }

 private:
  bool IsFreeWorker();
  void Work(const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable_any posted_;
  std::deque<std::coroutine_handle<>> queue_;
  std::vector<std::jthread> threads_;
};

}  // namespace nexus::service

#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>

#include "base/mutex.h"
#include "server/service/request.h"
#include "server/service/task.h"

namespace nexus::service {

// Requests that wait for the database's writer, first come first served. One task blocks for all
// of them, so however many wait, whoever holds the writer still finds a worker to finish on.
class WriterQueue {
 public:
  // Nothing may be waiting.
  ~WriterQueue();

  bool empty() const { return waiting_ == 0; }

  // Calls `acquire`, which may block and must heed the request's cancellation, in its turn, and
  // throws what it throws. A request that is stopped before its turn leaves at once.
  Task<> Await(Request& request, const std::function<void()>& acquire);

  // Blocks until as many requests have left the queue as are in it now.
  void LetWaitingGoFirst(const Cancellation& cancellation);

 private:
  struct Waiter {
    Request& request;
    const std::function<void()>& acquire;
    std::exception_ptr failure;
    std::atomic<bool> served = false;
  };

  void Add(Waiter& waiter);
  void LeaveIfStopped(Waiter& waiter);
  void NoteLeft() NEXUS_REQUIRES(mutex_);
  void Serve();

  Mutex mutex_;

  std::condition_variable left_;
  std::deque<Waiter*> queue_ ABSL_GUARDED_BY(mutex_);
  uint64_t left_count_ ABSL_GUARDED_BY(mutex_) = 0;
  std::atomic<size_t> waiting_ = 0;  // Those in the queue, and the one being served.
  bool is_serving_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace nexus::service

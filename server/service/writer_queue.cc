#include "server/service/writer_queue.h"
#include "base/scheduler/task_threads.h"

namespace nexus::service {

WriterQueue::~WriterQueue() {
  MutexLock lock(mutex_);
  left_.wait(lock, [this]() NEXUS_REQUIRES(mutex_) { return !is_serving_; });
}

Task<> WriterQueue::Await(Request& request, const std::function<void()>& acquire) {
  Waiter waiter{request, acquire};
  request.set_writer_use(Request::WriterUse::kWaiting);
  Add(waiter);
  while (!waiter.served) {
    LeaveIfStopped(waiter);
    co_await request.Sleep();
  }
  request.set_writer_use(Request::WriterUse::kNone);
  if (waiter.failure) std::rethrow_exception(waiter.failure);
}

void WriterQueue::LetWaitingGoFirst(const Cancellation& cancellation) {
  MutexLock lock(mutex_);
  const uint64_t goal = left_count_ + waiting_;
  WaitUnlessCancelled(left_, lock, cancellation,
                      [&]() NEXUS_REQUIRES(mutex_) { return left_count_ >= goal; });
}

void WriterQueue::NoteLeft() {
  --waiting_;
  ++left_count_;
  left_.notify_all();
}

void WriterQueue::Add(Waiter& waiter) {
  {
    const MutexLock lock(mutex_);
    queue_.push_back(&waiter);
    ++waiting_;
    if (std::exchange(is_serving_, true)) return;
  }
  RunTask([this] { Serve(); });
}

void WriterQueue::LeaveIfStopped(Waiter& waiter) {
  try {
    waiter.request.cancellation().ThrowIfStopped();
  } catch (...) {
    const MutexLock lock(mutex_);
    if (std::erase(queue_, &waiter) == 0) return;  // It is being served, and must wait for that.
    NoteLeft();
    waiter.request.set_writer_use(Request::WriterUse::kNone);
    throw;
  }
}

void WriterQueue::Serve() {
  MutexLock lock(mutex_);
  while (!queue_.empty()) {
    Waiter& waiter = *queue_.front();
    queue_.pop_front();
    lock.unlock();
    const std::shared_ptr<Request> request = waiter.request.shared_from_this();
    try {
      waiter.acquire();
    } catch (...) {
      waiter.failure = std::current_exception();
    }
    lock.lock();
    NoteLeft();
    lock.unlock();
    waiter.served = true;
    // Handing over to another thread would leave the writer held and unused meanwhile.
    request->WakeHere();
    lock.lock();
  }
  is_serving_ = false;
  left_.notify_all();
}

}  // namespace nexus::service

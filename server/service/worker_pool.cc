#include "server/service/worker_pool.h"

#include <pthread.h>

namespace nexus::service {
namespace {

thread_local const WorkerPool* pool_of_this_thread = nullptr;

}  // namespace

WorkerPool::WorkerPool(const char* thread_name, unsigned thread_count) {
  for (unsigned i = 0; i < thread_count; ++i) {
    threads_.emplace_back([this](const std::stop_token& stop) { Work(stop); });
    pthread_setname_np(threads_.back().native_handle(), thread_name);
  }
}

WorkerPool::~WorkerPool() = default;

void WorkerPool::Post(std::coroutine_handle<> coroutine) {
  {
    const std::lock_guard lock(mutex_);
    queue_.push_back(coroutine);
  }
  posted_.notify_one();
}

bool WorkerPool::IsFreeWorker() {
  if (pool_of_this_thread != this) return false;
  const std::lock_guard lock(mutex_);
  return queue_.empty();
}

void WorkerPool::Work(const std::stop_token& stop) {
  pool_of_this_thread = this;
  std::unique_lock lock(mutex_);
  while (posted_.wait(lock, stop, [this] { return !queue_.empty(); })) {
    const std::coroutine_handle<> coroutine = queue_.front();
    queue_.pop_front();
    lock.unlock();
    coroutine.resume();
    lock.lock();
  }
}

}  // namespace nexus::service

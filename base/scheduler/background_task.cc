#include "base/scheduler/background_task.h"

#include <pthread.h>

#include "base/error.h"
#include "base/log.h"

namespace nexus {

void BackgroundTask::Start(const char* thread_name, std::chrono::milliseconds tick, Work work) {
  thread_ = std::thread([this, tick, work = std::move(work)] { Run(tick, work); });
  pthread_setname_np(thread_.native_handle(), thread_name);
}

void BackgroundTask::Wake() {
  const MutexLock lock(mutex_);
  if (!std::exchange(woken_, true)) changed_.notify_one();
}

void BackgroundTask::Stop() {
  cancellation_.Cancel();
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  if (thread_.joinable()) thread_.join();
}

void BackgroundTask::Run(std::chrono::milliseconds tick, const Work& work) {
  constexpr std::chrono::seconds kPauseAfterFailure{5};
  MutexLock lock(mutex_);
  while (true) {
    changed_.wait_for(lock, tick, [&]() NEXUS_REQUIRES(mutex_) { return woken_ || stopping_; });
    if (stopping_) return;
    woken_ = false;
    lock.unlock();
    bool failed = false;
    try {
      work(cancellation_);
    } catch (...) {
      failed = true;
      if (const Error error = CurrentError(); error.code() != ErrorCode::kCancelled) {
        LogError(fmt::format("Background work failed. {}", error.what()));
      }
    }
    lock.lock();
    if (failed)
      changed_.wait_for(lock, kPauseAfterFailure,
                        [&]() NEXUS_REQUIRES(mutex_) { return stopping_; });
  }
}

}  // namespace nexus

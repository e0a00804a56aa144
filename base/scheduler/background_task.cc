#include "base/scheduler/background_task.h"

#include "base/error.h"
#include "base/log.h"

namespace nexus {

void BackgroundTask::Start(std::chrono::milliseconds tick, Work work) {
  const MutexLock lock(mutex_);
  tick_ = tick;
  work_ = std::move(work);
  is_active_ = true;
  Schedule(is_woken_ ? std::chrono::milliseconds() : tick);
}

void BackgroundTask::Wake() {
  const MutexLock lock(mutex_);
  if (!std::exchange(is_woken_, true) && is_active_ && CancelTask(next_run_)) Schedule({});
}

void BackgroundTask::Stop() {
  cancellation_.Cancel();
  MutexLock lock(mutex_);
  is_stopping_ = true;
  if (is_active_ && CancelTask(next_run_)) is_active_ = false;
  ended_.wait(lock, [this]() NEXUS_REQUIRES(mutex_) { return !is_active_; });
}

void BackgroundTask::Schedule(std::chrono::milliseconds delay) {
  if (delay.count() == 0) return RunTask([this] { Run(); });
  next_run_ = RunTaskAt(std::chrono::steady_clock::now() + delay, [this] { Run(); });
}

void BackgroundTask::Run() {
  constexpr std::chrono::seconds kPauseAfterFailure{5};
  MutexLock lock(mutex_);
  bool has_failed = false;
  do {
    is_woken_ = false;
    if (is_stopping_) break;
    lock.unlock();
    try {
      work_(cancellation_);
    } catch (...) {
      has_failed = true;
      if (const Error error = CurrentError(); error.code() != ErrorCode::kCancelled) {
        LogError(fmt::format("Background work failed. {}", error.what()));
      }
    }
    lock.lock();
  } while (is_woken_ && !has_failed);

  if (is_stopping_) {
    is_active_ = false;
    return ended_.notify_all();
  }
  is_woken_ = has_failed;  // So that no Wake cuts the pause short.
  Schedule(has_failed ? kPauseAfterFailure : tick_);
}

}  // namespace nexus

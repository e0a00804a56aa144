#include "base/scheduler/turn_lock.h"

namespace nexus {

TurnLock::Turn TurnLock::Take(const Cancellation& cancellation) {
  MutexLock lock(mutex_);
  if (!held_) {
    held_ = true;
    return Turn(this);
  }
  Waiter waiter;
  const auto place = waiters_.insert(waiters_.end(), &waiter);
  try {
    WaitUnlessCancelled(waiter.wake, lock, cancellation, [&] { return waiter.has_turn; });
  } catch (...) {
    waiters_.erase(place);
    throw;
  }
  return Turn(this);
}

TurnLock::Turn TurnLock::TryTake() {
  const MutexLock lock(mutex_);
  if (held_) return nullptr;
  held_ = true;
  return Turn(this);
}

void TurnLock::Release() {
  const MutexLock lock(mutex_);
  if (waiters_.empty()) {
    held_ = false;
    return;
  }
  waiters_.front()->has_turn = true;
  waiters_.front()->wake.notify_one();
  waiters_.pop_front();
}

}  // namespace nexus

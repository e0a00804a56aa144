#pragma once

#include <condition_variable>
#include <list>
#include <memory>

#include "base/mutex.h"
#include "base/scheduler/cancellation.h"

namespace nexus {

// A first-come, first-served lock whose wait can be cancelled and whose holder may change threads.
class TurnLock {
  struct Releaser {
    void operator()(TurnLock* lock) const { lock->Release(); }
  };

 public:
  // Holds the lock until it is reset.
  using Turn = std::unique_ptr<TurnLock, Releaser>;

  Turn Take(const Cancellation& cancellation = Cancellation::Never());
  // Null if the lock is held.
  Turn TryTake();

 private:
  struct Waiter {
    std::condition_variable wake;
    bool has_turn = false;
  };

  void Release();

  Mutex mutex_;
  bool held_ ABSL_GUARDED_BY(mutex_) = false;
  std::list<Waiter*> waiters_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus

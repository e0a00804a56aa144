// A mutex that Clang's thread-safety analysis understands, which `make lint` runs. Mark what a
// mutex guards with ABSL_GUARDED_BY, and a function or lambda that needs it held with
// NEXUS_REQUIRES.
#pragma once

#include <absl/base/thread_annotations.h>

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <stop_token>

#define NEXUS_REQUIRES(...) ABSL_EXCLUSIVE_LOCKS_REQUIRED(__VA_ARGS__)

namespace nexus {

class ABSL_LOCKABLE Mutex {
 private:
  friend class MutexLock;

  std::mutex mutex_;
};

// Holds a mutex for a scope. The standard condition variables take it.
class ABSL_SCOPED_LOCKABLE MutexLock : public std::unique_lock<std::mutex> {
 public:
  explicit MutexLock(Mutex& mutex) ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex)
      : unique_lock(mutex.mutex_) {}
  MutexLock(const MutexLock&) = delete;
  MutexLock& operator=(const MutexLock&) = delete;
  ~MutexLock() ABSL_UNLOCK_FUNCTION() {}

  void lock() ABSL_EXCLUSIVE_LOCK_FUNCTION() { unique_lock::lock(); }
  void unlock() ABSL_UNLOCK_FUNCTION() { unique_lock::unlock(); }
};

// Runs `work` with the lock released, and takes it again even if that throws. It is for a function
// that was passed a lock, which the analysis cannot follow.
void WhileUnlocked(std::unique_lock<std::mutex>& lock, const auto& work) {
  lock.unlock();
  try {
    work();
  } catch (...) {
    lock.lock();
    throw;
  }
  lock.lock();
}

// Returns false as soon as a stop is requested, or else true after the time.
inline bool SleepUnlessStopped(const std::stop_token& stop, std::chrono::nanoseconds time) {
  Mutex unshared;
  MutexLock lock(unshared);
  return !std::condition_variable_any().wait_for(lock, stop, time,
                                                 [&] { return stop.stop_requested(); });
}

}  // namespace nexus

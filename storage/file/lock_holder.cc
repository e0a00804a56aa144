#include "storage/file/lock_holder.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/file.h>
#include <unistd.h>

#include <mutex>
#include <set>

namespace nexus {
namespace {

// The mutex is held across a fork, so that the child finds the set whole.
struct HeldLocks {
  static HeldLocks& Get() {
    static HeldLocks& held = *new HeldLocks;
    return held;
  }

  HeldLocks() {
    pthread_atfork([] { Get().mutex.lock(); }, [] { Get().mutex.unlock(); },
                   [] { Get().LetGoInChild(); });
  }

  // The numbers stay taken, as objects in the child still have them.
  void LetGoInChild() {
    const int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    for (const int descriptor : descriptors) dup3(nothing, descriptor, O_CLOEXEC);
    close(nothing);
    mutex.unlock();
  }

  std::mutex mutex;
  std::set<int> descriptors;
};

}  // namespace

LockHolder::LockHolder(int descriptor) : descriptor_(descriptor) {
  HeldLocks& held = HeldLocks::Get();
  const std::lock_guard lock(held.mutex);
  held.descriptors.insert(descriptor_);
}

LockHolder::~LockHolder() {
  // A child that has only just been forked may not have let go yet.
  flock(descriptor_, LOCK_UN);
  HeldLocks& held = HeldLocks::Get();
  const std::lock_guard lock(held.mutex);
  held.descriptors.erase(descriptor_);
}

}  // namespace nexus

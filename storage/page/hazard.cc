#include "storage/page/hazard.h"

#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "base/error.h"
#include "base/mutex.h"

namespace nexus {
namespace {

bool Membarrier(int command) { return syscall(SYS_membarrier, command, 0, 0) == 0; }

// Registering is quick while the process has one thread, and takes milliseconds afterwards.
const bool kHasMembarrier = Membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED);

// Those in use come first.
using Slots = std::array<Hazard::Slot, 128>;

struct Registry {
  Mutex mutex;
  std::vector<const Slots*> threads ABSL_GUARDED_BY(mutex);
};

// Never destroyed: a thread may end after main has.
Registry& TheRegistry() {
  static Registry& registry = *new Registry;
  return registry;
}

struct alignas(64) ThreadSlots {
  ThreadSlots() {
    const MutexLock lock(TheRegistry().mutex);
    TheRegistry().threads.push_back(&slots);
  }
  ~ThreadSlots() {
    const MutexLock lock(TheRegistry().mutex);
    std::erase(TheRegistry().threads, &slots);
  }

  Slots slots{};
};

}  // namespace

Hazard::Slot* Hazard::ProtectSlowly(const void* object) {
  thread_local ThreadSlots own;
  Slot* slot = std::ranges::find_if(own.slots, [](const Slot& each) { return each == nullptr; });
  NEXUS_ASSERT(slot != own.slots.end());
  slot->store(object);
  if (kHasMembarrier) {
    next_ = slot + 1;
    fast_end_ = own.slots.end();
  }
  return slot;
}

std::vector<const void*> Hazard::CollectAll() {
  if (kHasMembarrier) NEXUS_ASSERT(Membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED));
  std::vector<const void*> objects;
  const MutexLock lock(TheRegistry().mutex);
  for (const Slots* slots : TheRegistry().threads) {
    for (const Slot& slot : *slots) {
      const void* object = slot.load();
      if (object == nullptr) break;
      objects.push_back(object);
    }
  }
  std::ranges::sort(objects);
  return objects;
}

}  // namespace nexus

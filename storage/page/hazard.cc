#include "storage/page/hazard.h"

#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <pthread.h>
#include <algorithm>
#include <array>

#include "base/error.h"
#include "base/mutex.h"
#include "base/per_process.h"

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

Registry& TheRegistry() { return PerProcess<Registry>(); }

struct alignas(64) ThreadSlots {
  ~ThreadSlots() {
    Registry& registry = TheRegistry();
    const MutexLock lock(registry.mutex);
    std::erase(registry.threads, &slots);
  }

  // Once in each process: the thread that forks goes on in the child.
  void Register() {
    Registry& registry = TheRegistry();
    if (registered_in == &registry) return;
    const MutexLock lock(registry.mutex);
    registry.threads.push_back(&slots);
    registered_in = &registry;
  }

  Slots slots{};
  const Registry* registered_in = nullptr;
};

}  // namespace

Hazard::Slot* Hazard::ProtectSlowly(const void* object) {
  [[maybe_unused]] static const int kComesHereAfterFork =
      pthread_atfork(nullptr, nullptr, [] { next_ = fast_end_ = nullptr; });
  thread_local ThreadSlots own;
  own.Register();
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
  Registry& registry = TheRegistry();
  const MutexLock lock(registry.mutex);
  for (const Slots* slots : registry.threads) {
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

// State of which each process has its own. A child of fork has its parent's memory but none of its
// threads, so it can use no queue, thread pool or mutex that it has inherited.
#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>

namespace nexus {

// Stays the same within a process, and differs in its children.
uint32_t ForkGeneration();

// This process's T, made at the first call. It is never destroyed, as threads may outlive main.
template <typename T>
T& PerProcess() {
  struct Instance {
    uint32_t generation;
    Instance* inherited;  // Kept reachable, for leak checkers.
    std::once_flag made;
    T* value = nullptr;
  };
  static constinit std::atomic<Instance*> latest = nullptr;
  const uint32_t generation = ForkGeneration();
  Instance* own = latest.load(std::memory_order_acquire);
  if (own == nullptr || own->generation != generation) [[unlikely]] {
    auto* fresh = new Instance{generation, own};
    if (latest.compare_exchange_strong(own, fresh)) {
      own = fresh;
    } else {
      delete fresh;
    }
  }
  std::call_once(own->made, [own] { own->value = new T; });
  return *own->value;
}

}  // namespace nexus

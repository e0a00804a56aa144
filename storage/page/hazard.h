// Hazard pointers: how a reader keeps a page in memory with no lock and no shared counter.
//
// A reader names the page in a slot of its own thread, then loads the page's address. An evictor
// clears that address, then looks at every slot. One of them must see the other's store, which
// takes a full fence on both sides. The evictor pays for both, with membarrier(2), where Linux has
// it.
#pragma once

#include <atomic>
#include <vector>

namespace nexus {

// Lives on the stack: hazards end in the reverse order of their start, on their own thread.
class Hazard {
 public:
  using Slot = std::atomic<const void*>;

  explicit Hazard(const void* object) {
    if (next_ == fast_end_) [[unlikely]] {
      slot_ = ProtectSlowly(object);
      return;
    }
    slot_ = next_++;
    slot_->store(object, std::memory_order_release);
    std::atomic_signal_fence(std::memory_order_seq_cst);
  }
  Hazard(const Hazard&) = delete;
  Hazard& operator=(const Hazard&) = delete;
  ~Hazard() {
    slot_->store(nullptr, std::memory_order_release);
    if (fast_end_ != nullptr) [[likely]] {
      next_ = slot_;
    }
  }

  // Every object, sorted, whose reader may have missed the caller's earlier stores.
  static std::vector<const void*> CollectAll();

 private:
  [[gnu::cold, gnu::noinline]] static Slot* ProtectSlowly(const void* object);

  // Both are null before a thread's first hazard, and for good without membarrier.
  static inline thread_local constinit Slot* next_ = nullptr;
  static inline thread_local constinit Slot* fast_end_ = nullptr;

  Slot* slot_;
};

}  // namespace nexus

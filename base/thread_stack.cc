#include "base/thread_stack.h"

#include <pthread.h>

#include <cstdint>

#include "base/error.h"

namespace nexus {
namespace {

struct StackBounds {
  uintptr_t low = 0;
  size_t bytes = 0;
};

StackBounds FindStackBounds() {
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return {};
  void* low = nullptr;
  size_t bytes = 0;
  pthread_attr_getstack(&attributes, &low, &bytes);
  pthread_attr_destroy(&attributes);
  return {reinterpret_cast<uintptr_t>(low), bytes};
}

}  // namespace

void RequireThreadStacks(size_t bytes) {
  pthread_attr_t attributes;
  NEXUS_ASSERT(pthread_getattr_default_np(&attributes) == 0);
  size_t usual_bytes = 0;
  pthread_attr_getstacksize(&attributes, &usual_bytes);
  if (usual_bytes < bytes) {
    pthread_attr_setstacksize(&attributes, bytes);
    NEXUS_ASSERT(pthread_setattr_default_np(&attributes) == 0);
  }
  pthread_attr_destroy(&attributes);
}

size_t FreeStackBytes() {
  thread_local const StackBounds bounds = FindStackBounds();
  // A fiber's stack lies elsewhere.
  const uintptr_t free = reinterpret_cast<uintptr_t>(__builtin_frame_address(0)) - bounds.low;
  return free < bounds.bytes ? free : 0;
}

}  // namespace nexus

#pragma once

#include <cstddef>

namespace nexus {

inline constexpr size_t kCacheLineBytes = 64;

// Asks the processor for each cache line of these bytes.
[[gnu::always_inline]] inline void PrefetchBytes(const void* first, size_t count) {
  for (size_t at = 0; at < count; at += kCacheLineBytes) {
    __builtin_prefetch(static_cast<const char*>(first) + at);
  }
}

}  // namespace nexus

#pragma once

#include <cstdint>

namespace nexus {

// The used part of the stores and the paged indexes.
struct CompactionResult {
  uint64_t bytes_before = 0;
  uint64_t bytes_after = 0;
};

}  // namespace nexus

#pragma once

#include "base/ids.h"

namespace nexus {

struct CheckpointResult {
  Epoch epoch{};
  uint64_t pages_written = 0;
};

}  // namespace nexus

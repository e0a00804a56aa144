#pragma once

#include <cstdint>

#include "base/error.h"
#include "base/scheduler/job.h"

namespace nexus::service {

// Whether a message that is still arriving may go on: a copy of what there is of it must fit.
inline bool HasMemoryFor(uint64_t message_bytes) {
  try {
    RequireMemory(message_bytes);
    return true;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace nexus::service

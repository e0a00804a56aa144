#pragma once

#include <cstdint>

namespace nexus {

// Of the stores, the catalog, the WAL and checkpoints, as docs/storage-format.md specifies them.
inline constexpr uint32_t kFormatVersion = 2;

}  // namespace nexus

#pragma once

#include <cstdint>
#include <string_view>

namespace nexus {

// Of the stores, the catalog, the WAL and checkpoints, as docs/storage-format.md specifies them.
inline constexpr uint32_t kFormatVersion = 2;

// Throws kUnsupportedFormat if `version` is later than this build's.
void RefuseNewerFormat(uint64_t version, std::string_view source);

}  // namespace nexus

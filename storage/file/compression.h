// zstd, at its fastest levels.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace nexus {

enum class CompressionLevel : int8_t {
  kUsual = 1,
  kFastest = -5,  // Half the time, for a fifth more bytes.
};

// One frame, which records its content's size and checksum.
std::string Compress(std::string_view bytes, CompressionLevel level = CompressionLevel::kUsual);

// Throws kDataDamaged, naming `source`, unless `frame` is what Compress makes of at most
// `max_bytes`.
std::string Decompress(std::string_view frame, std::string_view source,
                       uint64_t max_bytes = ~uint64_t{0});

}  // namespace nexus

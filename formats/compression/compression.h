#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace nexus::formats {

enum class Compression : uint8_t { kNone, kGzip, kZstd };

// By the ending of a file's name, `.gz` or `.zst`.
Compression CompressionFor(std::string_view file_name);

// Compresses one stream, piece by piece.
class Compressor {
 public:
  // Null for kNone.
  static std::unique_ptr<Compressor> Create(Compression compression);
  virtual ~Compressor() = default;

  // Returns the next part of the output, which may be empty until the last piece.
  virtual std::string Compress(std::string_view piece, bool is_last) = 0;
};

}  // namespace nexus::formats

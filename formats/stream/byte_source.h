#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

namespace nexus::formats {

// A stream of bytes. Files, decompressors and decoders are all of this type, and so they stack.
class ByteSource {
 public:
  static constexpr size_t kMinReadBytes = 16;

  virtual ~ByteSource() = default;

  // Fills the start of `out`, which holds at least kMinReadBytes, and returns how much: 0 only at
  // the end. The bytes before a fault are all delivered before Error is thrown for it.
  virtual size_t Read(std::span<char> out) = 0;
};

// Reads `bytes`, which must outlive the source.
std::unique_ptr<ByteSource> ReadMemory(std::string_view bytes);

}  // namespace nexus::formats

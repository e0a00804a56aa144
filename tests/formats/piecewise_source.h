#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <string_view>

#include "formats/stream/byte_source.h"
#include "formats/stream/read_buffer.h"

namespace nexus::formats {

// Delivers its bytes a few at a time, so that every construct is met across a boundary.
class PiecewiseSource final : public ByteSource {
 public:
  PiecewiseSource(std::string_view bytes, size_t piece_bytes)
      : bytes_(bytes), piece_bytes_(piece_bytes) {}

  size_t Read(std::span<char> out) override {
    const size_t count = bytes_.copy(out.data(), std::min(out.size(), piece_bytes_), offset_);
    offset_ += count;
    return count;
  }

 private:
  std::string bytes_;
  size_t piece_bytes_;
  size_t offset_ = 0;
};

inline std::unique_ptr<ByteSource> InPieces(std::string_view bytes, size_t piece_bytes = 1) {
  return std::make_unique<PiecewiseSource>(bytes, piece_bytes);
}

inline std::string ReadAll(std::unique_ptr<ByteSource> source) {
  return std::string(ReadBuffer(std::move(source)).Peek(SIZE_MAX));
}

}  // namespace nexus::formats

#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formats/stream/file_fault.h"
#include "formats/stream/read_buffer.h"

namespace nexus::formats {

static_assert(std::endian::native == std::endian::little);

// From the start of `bytes`, which holds at least one.
template <typename Plain>
Plain Load(std::string_view bytes) {
  Plain value;
  std::memcpy(&value, bytes.data(), sizeof(value));
  return value;
}

template <typename Plain>
std::string_view BytesOf(std::span<const Plain> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

// Reads the parts of a binary file in order. Where one is cut short, the Error calls it `part`.
class BinaryInput {
 public:
  explicit BinaryInput(std::unique_ptr<ByteSource> source) : buffer_(std::move(source)) {}

  bool AtEnd() { return buffer_.Peek(1).empty(); }

  // The results are valid until the next call.
  std::string_view TakeAtMost(size_t count);
  std::string_view Take(size_t count, std::string_view part);

  void TakeFloats(size_t count, std::string_view part, std::vector<float>& floats);
  // In bounded memory.
  void Skip(uint64_t count, std::string_view part);

 private:
  Error CutShort(std::string_view part) const;

  ReadBuffer buffer_;
  uint64_t offset_ = 0;
};

}  // namespace nexus::formats

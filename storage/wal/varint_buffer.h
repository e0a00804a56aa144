#pragma once

#include <array>

#include "storage/wal/change.h"

namespace nexus {

// Most fields of a change are small numbers. Appending them to a string byte by byte takes several
// times as long as collecting them here first.
class VarintBuffer {
 public:
  explicit VarintBuffer(Encoder out) : out_(out) {}

  void Add(uint64_t number) {
    if (size_ + kMaxVarintBytes > bytes_.size()) Flush();
    size_t end = size_;
    for (; number >= 0x80; number >>= 7) bytes_[end++] = static_cast<char>(number | 0x80);
    bytes_[end++] = static_cast<char>(number);
    size_ = end;
  }

  // The encoder then has all that was added.
  Encoder& Flush() {
    if (size_ > 0) out_.Bytes({bytes_.data(), std::exchange(size_, 0)});
    return out_;
  }

 private:
  Encoder out_;
  size_t size_ = 0;
  std::array<char, 1024> bytes_;
};

// As for an Encoder, but it may leave the last bytes in the buffer.
void EncodeChange(VarintBuffer& out, const Change& change);

}  // namespace nexus

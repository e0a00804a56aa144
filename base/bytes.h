// Little-endian numbers, LEB128 and length-prefixed text, in and out of bytes.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>

#include "base/error.h"

namespace nexus {

static_assert(std::endian::native == std::endian::little, "structs are stored as they lie");

template <typename T>
concept Plain = std::is_trivially_copyable_v<T>;

template <Plain T>
T Load(const char* from) {
  T value;
  std::memcpy(&value, from, sizeof(T));
  return value;
}

template <Plain T>
void Store(char* to, const T& value) {
  std::memcpy(to, &value, sizeof(T));
}

template <Plain T>
std::string_view BytesOf(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof(T)};
}

template <Plain T>
std::span<char> WritableBytesOf(T& value) {
  return {reinterpret_cast<char*>(&value), sizeof(T)};
}

constexpr uint64_t DivideRoundingUp(uint64_t number, uint64_t unit) {
  return (number + unit - 1) / unit;
}

constexpr uint64_t RoundUp(uint64_t number, uint64_t unit) {
  return DivideRoundingUp(number, unit) * unit;
}

inline constexpr size_t kMaxVarintBytes = 10;

// Appends to a string that it does not own.
class Encoder {
 public:
  explicit Encoder(std::string& out) : out_(out) {}

  template <Plain T>
  void Fixed(const T& value) {
    out_ += BytesOf(value);
  }

  void Varint(uint64_t number) {
    for (; number >= 0x80; number >>= 7) out_ += static_cast<char>(number | 0x80);
    out_ += static_cast<char>(number);
  }

  void ZigZag(int64_t number) {
    Varint((static_cast<uint64_t>(number) << 1) ^ static_cast<uint64_t>(number >> 63));
  }

  void Bytes(std::string_view bytes) { out_ += bytes; }

  void Text(std::string_view text) {
    Varint(text.size());
    out_ += text;
  }

 private:
  std::string& out_;
};

// Reads bytes that it does not own. Malformed ones throw kDataDamaged, naming `source`.
class Decoder {
 public:
  Decoder(std::string_view bytes, std::string_view source) : rest_(bytes), source_(source) {}

  bool at_end() const { return rest_.empty(); }
  std::string_view rest() const { return rest_; }

  std::string_view Bytes(uint64_t count) {
    if (count > rest_.size()) Fail("it ends too soon");
    const std::string_view bytes = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return bytes;
  }

  template <Plain T>
  T Fixed() {
    return Load<T>(Bytes(sizeof(T)).data());
  }

  uint64_t Varint() {
    uint64_t number = 0;
    for (int shift = 0; shift < 64; shift += 7) {
      const auto byte = Fixed<uint8_t>();
      number |= uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return number;
    }
    Fail("a number is too long");
  }

  int64_t ZigZag() {
    const uint64_t number = Varint();
    return static_cast<int64_t>((number >> 1) ^ (0 - (number & 1)));
  }

  // The number of items that follow, each of a byte or more.
  size_t Count() {
    const uint64_t count = Varint();
    if (count > rest_.size()) Fail("a count is larger than what follows it");
    return count;
  }

  std::string_view Text() { return Bytes(Varint()); }

  [[noreturn]] void Fail(std::string_view why) const {
    throw Error(ErrorCode::kDataDamaged, "{} is damaged: {}.", source_, why);
  }

 private:
  std::string_view rest_;
  std::string_view source_;
};

}  // namespace nexus

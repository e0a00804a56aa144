// The commonest cell of a large file is a few digits. This reads eight of them at a time, with no
// branch that depends on their exact number.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace nexus {

inline constexpr int64_t kNotPlainDigits = -1;

namespace detail {

static_assert(std::endian::native == std::endian::little);

// Reads 1 to 8 digits, and touches no byte beyond them.
[[gnu::always_inline]] inline int64_t ParseDigitWord(const char* text, size_t size) {
  constexpr uint64_t kEachByte = 0x0101010101010101;
  uint64_t word = 0;
  if (size >= 4) {
    uint32_t head = 0;
    uint32_t tail = 0;
    std::memcpy(&head, text, 4);
    std::memcpy(&tail, text + size - 4, 4);
    word = head | uint64_t{tail} << (8 * (size - 4));
  } else {
    for (const size_t i : {size_t{0}, size / 2, size - 1}) {
      word |= uint64_t{static_cast<uint8_t>(text[i])} << (8 * i);
    }
  }
  // Each byte becomes its digit's value, and the shift brings in leading zeros.
  word = (word ^ (kEachByte * '0')) << (8 * (8 - size));
  if ((((word + kEachByte * (0x80 - 10)) | word) & (kEachByte * 0x80)) != 0) return kNotPlainDigits;
  word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FF;
  word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFF;
  return static_cast<int64_t>((word * 10000 + (word >> 32)) & 0xFFFFFFFF);
}

}  // namespace detail

// The value of 1 to 16 digits with no sign and no leading zero; otherwise kNotPlainDigits.
[[gnu::always_inline]] inline int64_t ParsePlainDigits(std::string_view text) {
  const size_t size = text.size();
  if (size == 0 || size > 16 || (text[0] == '0' && size > 1)) return kNotPlainDigits;
  if (size <= 8) return detail::ParseDigitWord(text.data(), size);
  const int64_t high = detail::ParseDigitWord(text.data(), size - 8);
  const int64_t low = detail::ParseDigitWord(text.data() + size - 8, 8);
  return high < 0 || low < 0 ? kNotPlainDigits : high * 100'000'000 + low;
}

}  // namespace nexus

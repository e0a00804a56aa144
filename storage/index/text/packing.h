// Runs of small numbers: a byte that gives a width, then each number in that many bits, the lowest
// bit first.
#pragma once

#include <bit>
#include <span>
#include <string>

#include "base/bytes.h"

namespace nexus::text {

// Unpack reads up to this far past a run.
inline constexpr size_t kPaddingBytes = 8;

inline size_t PackedBytes(size_t count, unsigned width) { return 1 + (count * width + 7) / 8; }

inline void Pack(std::span<const uint32_t> numbers, std::string& out) {
  uint32_t all = 0;
  for (const uint32_t number : numbers) all |= number;
  const unsigned width = std::bit_width(all);
  const size_t start = out.size();
  const size_t size = PackedBytes(numbers.size(), width);
  out.resize(start + size + kPaddingBytes);
  char* to = &out[start];
  *to++ = static_cast<char>(width);
  uint64_t bits = 0;
  unsigned held = 0;
  for (const uint32_t number : numbers) {
    bits |= uint64_t{number} << held;
    held += width;
    Store(to, bits);
    to += held / 8;
    bits >>= held & ~7U;
    held %= 8;
  }
  out.resize(start + size);
}

// Each takes the start of a run.
inline const char* EndOfRun(const char* run, size_t count) {
  return run + PackedBytes(count, Load<uint8_t>(run));
}

inline uint32_t UnpackOne(const char* run, size_t index) {
  const unsigned width = Load<uint8_t>(run);
  const size_t bit = index * width;
  return static_cast<uint32_t>(Load<uint64_t>(run + 1 + bit / 8) >> bit % 8 &
                               ((uint64_t{1} << width) - 1));
}

// Of gaps: each is one less than a number's distance from the one before it.
inline void UnpackAscending(const char* run, uint32_t previous, std::span<uint32_t> out) {
  const size_t width = Load<uint8_t>(run++);
  const uint64_t mask = (uint64_t{1} << width) - 1;
  size_t bit = 0;
  for (uint32_t& number : out) {
    number = previous += 1 + static_cast<uint32_t>(Load<uint64_t>(run + bit / 8) >> bit % 8 & mask);
    bit += width;
  }
}

// A LEB128 number of bytes that have passed their checksum.
inline uint64_t TakeVarint(const char*& from) {
  uint64_t number = 0;
  for (unsigned shift = 0;; shift += 7) {
    const auto byte = Load<uint8_t>(from++);
    number |= uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return number;
  }
}

}  // namespace nexus::text

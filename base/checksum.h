#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace nexus {

uint64_t Xxh3(std::string_view bytes, uint64_t seed = 0);

// Of all of a header but its last field, which holds this.
template <typename Header>
uint64_t HeaderChecksum(const Header& header, uint64_t seed = 0) {
  return Xxh3({reinterpret_cast<const char*>(&header), offsetof(Header, checksum)}, seed);
}

// `so_far` is that of the bytes before these.
uint32_t Crc32c(std::string_view bytes, uint32_t so_far = 0);

// From the system's entropy source, for ids and salts.
uint64_t RandomNumber();

}  // namespace nexus

#pragma once

#include <cstdint>
#include <string_view>

namespace nexus {

uint64_t Xxh3(std::string_view bytes, uint64_t seed = 0);

uint32_t Crc32c(std::string_view bytes);

// From the system's entropy source, for ids and salts.
uint64_t RandomNumber();

}  // namespace nexus

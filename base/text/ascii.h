#pragma once

#include <string_view>

namespace nexus {

// It reads all of the text, so that the loop has no branch.
inline bool IsAscii(std::string_view text) {
  unsigned char all = 0;
  for (const char c : text) all |= static_cast<unsigned char>(c);
  return all < 0x80;
}

}  // namespace nexus

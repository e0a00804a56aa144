#include "base/text/utf8.h"

#include <unicode/utf8.h>

#include <algorithm>
#include <cstring>

namespace nexus {

int32_t TakeCodePoint(std::string_view& text) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(text.data());
  const auto length = static_cast<int32_t>(std::min(text.size(), kMaxUtf8CharacterBytes));
  int32_t taken = 0;
  UChar32 code_point = 0;
  U8_NEXT(bytes, taken, length, code_point);
  text.remove_prefix(code_point < 0 ? 1 : taken);
  return code_point;
}

size_t AsciiPrefix(std::string_view text) {
  size_t length = 0;
  for (uint64_t word = 0; length + sizeof word <= text.size(); length += sizeof word) {
    std::memcpy(&word, text.data() + length, sizeof word);
    if ((word & 0x8080808080808080) != 0) break;
  }
  while (length < text.size() && static_cast<uint8_t>(text[length]) < 0x80) ++length;
  return length;
}

size_t Utf8Prefix(std::string_view text) {
  std::string_view rest = text;
  while (true) {
    rest.remove_prefix(AsciiPrefix(rest));
    const size_t length = text.size() - rest.size();
    if (rest.empty() || TakeCodePoint(rest) < 0) return length;
  }
}

}  // namespace nexus

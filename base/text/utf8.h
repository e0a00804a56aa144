#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace nexus {

inline constexpr size_t kMaxUtf8CharacterBytes = 4;

// Removes the first character of a non-empty `text` and returns it. If none starts there, removes
// one byte and returns a negative number.
int32_t TakeCodePoint(std::string_view& text);

// The length of the longest prefix that is ASCII.
size_t AsciiPrefix(std::string_view text);

// The length of the longest prefix that is well-formed UTF-8.
size_t Utf8Prefix(std::string_view text);

// Whether it is no continuation byte.
inline bool StartsCharacter(char byte) { return (byte & 0xC0) != 0x80; }

inline bool IsUtf8(std::string_view text) { return Utf8Prefix(text) == text.size(); }

}  // namespace nexus

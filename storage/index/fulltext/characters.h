#pragma once

#include <unicode/uchar.h>
#include <unicode/uscript.h>
#include <unicode/utf8.h>

#include <cstdint>
#include <string_view>

namespace nexus::fulltext {

// Moves `at` past it. A bad byte is U+FFFD.
inline UChar32 TakeCharacter(std::string_view text, size_t& at) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(text.data());
  UChar32 character = 0;
  U8_NEXT_OR_FFFD(bytes, at, text.size(), character);
  return character;
}

inline UChar32 CharacterAt(std::string_view text, size_t at) { return TakeCharacter(text, at); }

inline int ScriptOf(UChar32 character) { return u_getIntPropertyValue(character, UCHAR_SCRIPT); }

inline bool IsHanOrHiragana(UChar32 character) {
  return ScriptOf(character) == USCRIPT_HAN || ScriptOf(character) == USCRIPT_HIRAGANA;
}

}  // namespace nexus::fulltext

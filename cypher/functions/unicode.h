// Work on UTF-8 text by code points.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace nexus::cypher {

size_t CountCharacters(std::string_view text);
// The bytes that the first `count` characters take; all of them if there are fewer.
size_t PrefixBytes(std::string_view text, uint64_t count);

// Each removes a character from a text that is not empty, and returns it.
int32_t TakeFirst(std::string_view& text);
int32_t TakeLast(std::string_view& text);

// In linear time, unlike std::string_view::find. `part` must not be empty.
size_t Search(std::string_view text, std::string_view part);

std::string ToLower(std::string_view text);
std::string ToUpper(std::string_view text);
// The form is "NFC", "NFD", "NFKC" or "NFKD".
std::string Normalize(std::string_view text, std::string_view form);

}  // namespace nexus::cypher

// Between UTF-8 and the charsets that Java names. An unknown one throws kInvalidArgument.
#pragma once

#include <string>
#include <string_view>

namespace nexus::cypher::apoc {

// A character that the charset lacks becomes a question mark.
std::string Encode(std::string_view text, std::string_view charset);
// Bytes that are not of the charset become U+FFFD.
std::string Decode(std::string_view bytes, std::string_view charset);

}  // namespace nexus::cypher::apoc

#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "cypher/value/memory.h"

namespace nexus::cypher::syntax {

struct Token {
  enum class Kind : uint8_t { kEnd, kWord, kQuotedName, kString, kNumber, kSymbol };

  Kind kind = Kind::kEnd;
  uint32_t offset = 0;
  // For an opening bracket, the index of the token that closes it, or of the end.
  uint32_t closer = 0;
  std::string_view text;
};

// The last is kEnd. A number takes in any letters that follow it, for the parser to refuse.
Buffer<Token> Tokenize(std::string_view text);

// What a word, a quoted name or a string says, with its escapes undone.
std::string TextOf(const Token& token);

}  // namespace nexus::cypher::syntax

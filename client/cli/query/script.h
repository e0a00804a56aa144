// Cuts text into Cypher statements, which end at a semicolon, and commands such as :begin, which
// start with a colon and end with their line. Strings, quoted names and comments end neither, and
// an open bracket keeps a command going.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace nexus::cli {

struct ScriptPiece {
  enum class End : uint8_t {
    kTerminator,
    kEndOfText,
    kUnclosed,  // The text ends inside a string, a quoted name or a comment.
  };

  bool is_command() const { return text.starts_with(':'); }

  // From its first word to its last, without the terminator.
  std::string_view text;
  End end = End::kEndOfText;
  size_t unclosed_offset = 0;  // In `text`, of what was opened.
};

// Removes the first piece from `script`, with the comments and empty statements before it.
std::optional<ScriptPiece> TakePiece(std::string_view& script);

// Finds lines and columns, from 1. Going forward costs only the text between.
class LineCounter {
 public:
  struct Place {
    size_t line;
    size_t column;  // In characters.
  };

  explicit LineCounter(std::string_view text) : text_(text) {}

  // `at` points into the text.
  Place Find(const char* at);

 private:
  std::string_view text_;
  size_t offset_ = 0;
  Place place_{1, 1};
};

}  // namespace nexus::cli

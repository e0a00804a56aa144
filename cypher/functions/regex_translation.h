// Reads a pattern in the syntax of Java 17, and writes it for other engines. Flags and named
// classes are spelled out as ranges of characters, so that no engine's own idea of them matters.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cypher/runtime/context.h"

namespace nexus::cypher::regex {

struct Translation {
  // The same pattern, with the same groups.
  std::string icu;
  // It matches at least the same texts, as it has no assertions and no back references.
  std::string loose_re2;
  // It matches just the same whole texts, within the limits below.
  std::string re2;
  bool needs_backtracking = false;
  bool needs_ascii_text = false;
  bool needs_one_line = false;  // A text that is not empty, and has no line terminator.

  size_t boundary_count = 0;  // For ICU, each \b or \B is several large sets.
  size_t group_count = 0;
  std::vector<std::pair<std::string, size_t>> group_names;
};

// Throws kInvalidArgument.
Translation Translate(std::string_view pattern, Context& context);

}  // namespace nexus::cypher::regex

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace nexus::fulltext {

// One operand of a regular expression's `&`, in RE2's syntax.
struct RegexPart {
  std::string pattern;
  bool is_negated = false;
};

// Lucene's own operators are `<1-9>`, `@`, `#`, a "string", `&` outside brackets, and `~` before a
// whole operand of that. All else is left to RE2. Throws kInvalidArgument with the cause alone.
std::vector<RegexPart> TranslateRegex(std::string_view regex);

}  // namespace nexus::fulltext

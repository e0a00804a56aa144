// Java's regular expressions, for `=~` and APOC. RE2 matches wherever it gives Java's answer, as
// its time is linear. ICU backtracks for the rest. Both stop when the query must.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cypher/runtime/context.h"

namespace nexus::cypher {

// What a search found. It points into the text.
struct RegexHits {
  using Group = std::optional<std::string_view>;  // Empty if it took no part.

  size_t size() const { return groups.size() / width; }
  // The whole match, and then each group.
  std::span<const Group> operator[](size_t i) const {
    return std::span(groups).subspan(i * width, width);
  }

  size_t width = 1;
  Buffer<Group> groups;
  std::vector<std::pair<std::string, size_t>> group_names;
};

// It remembers the last few patterns that it has compiled. A bad one throws kInvalidArgument.
class RegexMatcher {
 public:
  RegexMatcher();
  ~RegexMatcher();

  // Whether the whole text matches.
  bool Matches(std::string_view text, std::string_view pattern, Context& context);
  // As Java's Matcher.find gives them in turn.
  RegexHits FindAll(std::string_view text, std::string_view pattern, Context& context);

 private:
  class Compiled;
  Compiled& Compile(std::string_view pattern, Context& context);

  std::vector<std::unique_ptr<Compiled>> compiled_;
};

// A pattern for RE2 that matches every text that this one does, for an index to narrow a search by.
std::string LooseRe2Pattern(std::string_view pattern, Context& context);

}  // namespace nexus::cypher

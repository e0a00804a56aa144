// What a full-text search looks for, in terms as the dictionary has them.
#pragma once

#include <span>

#include "storage/index/fulltext/analyzer.h"

namespace re2 {
class RE2;
}

namespace nexus::fulltext {

enum class Syntax : uint8_t { kAnyWord, kAllWords, kLucene };

// The terms from `first` to before `end` that fit all the patterns.
struct TermRange {
  struct Pattern {
    std::shared_ptr<const re2::RE2> regex;  // For a term without its field's byte.
    bool is_negated = false;
  };

  std::string first;
  std::string end;
  std::vector<Pattern> patterns;
};

struct Query {
  enum class Kind : uint8_t {
    kClauses,  // The sum of those that match. With none it matches nothing.
    kTerm,
    kPhrase,
    kFuzzy,
    kRange,       // Scores 1.
    kEverything,  // Scores 1.
  };
  // Where there is no kMust, one kShould has to match.
  enum class Need : uint8_t { kShould, kMust, kMustNot };

  struct Word {
    std::string term;
    uint32_t position = 0;
  };

  bool is_empty() const { return kind == Kind::kClauses && clauses.empty(); }

  Kind kind{};
  Need need{};  // As a clause.
  double boost = 1;
  std::vector<Query> clauses;
  std::vector<Word> words;  // One for kTerm and kFuzzy.
  uint32_t distance = 0;  // How far a phrase's words may move; how many edits a fuzzy one may have.
  TermRange range;
};

inline std::string TermIn(size_t field, std::string_view term) {
  return std::string(1, static_cast<char>(field)).append(term);
}

// Any text is good. A word may be in any field, and counts as often as it is given.
Query PlainQuery(std::string_view text, Query::Need need, size_t field_count, Analyzer& analyzer);

// Throws kInvalidArgument, naming the place.
Query ParseLucene(std::string_view text, std::span<const std::string_view> fields,
                  Analyzer& analyzer);

}  // namespace nexus::fulltext

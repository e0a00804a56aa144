// Finding the lines of a text that match a pattern.
#pragma once

#include <memory>
#include <optional>

#include "storage/index/hit.h"
#include "storage/index/trigram/literals.h"

namespace re2 {
class RE2;
}

namespace nexus::code {

// From `start` to its end, which is a newline with any carriage return before it.
std::string_view LineFrom(std::string_view text, size_t start);
// The start of the line that has this byte.
size_t StartOfLine(std::string_view text, size_t at);
// The start of the line after the one that has this byte, or the text's size.
size_t StartOfNextLine(std::string_view text, size_t at);

struct PatternOptions {
  bool is_regex = false;
  bool ignores_case = false;
  bool is_whole_word = false;
};

class LineSearch {
 public:
  // Throws kInvalidArgument.
  LineSearch(std::string_view pattern, PatternOptions options);
  ~LineSearch();

  const trigram::Literals& literals() const { return literals_; }

  // These three are usable from any thread. The first two are quick, and may say yes wrongly: of
  // any piece of the text, and of its lines.
  bool MayMatch(std::string_view text) const;
  bool MayMatchLine(std::string_view text) const;
  // The part of the line that matches first.
  std::optional<std::string_view> Match(std::string_view line, Tick tick) const;

  // The text must outlive its search.
  void Begin(std::string_view text);
  // The first match in a line from `from` on, which is the start of one and never goes back.
  std::optional<std::string_view> Find(size_t from, Tick tick);

 private:
  // A piece of text of which each match has one, and where it next occurs.
  struct Needle {
    std::string text;
    std::optional<size_t> next;
  };

  // What to look for needles in, which may be `room`. Nothing if they are of no use.
  std::optional<std::string_view> Searchable(std::string_view text, std::string& room) const;
  // No match is in a line from `from` on that ends before the byte that it returns.
  size_t SkipFrom(size_t from);

  const std::string pattern_;
  const bool is_whole_word_;
  std::unique_ptr<re2::RE2> regex_;   // Null for a plain literal.
  std::unique_ptr<re2::RE2> screen_;  // For a whole text, where there are no needles.
  trigram::Literals literals_;
  std::vector<Needle> needles_;
  bool needles_are_exact_ = false;  // Otherwise they are ASCII in lower case.
  std::string_view text_;
  std::optional<std::string_view> searched_;
  std::string lowered_;
};

}  // namespace nexus::code

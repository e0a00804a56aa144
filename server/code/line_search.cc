#include "server/code/line_search.h"

#include <absl/strings/ascii.h>
#include <re2/re2.h>

#include "base/error.h"
#include "base/text/regex_fault.h"
#include "server/code/byte_scans.h"
#include "storage/index/trigram/regex_match.h"

namespace nexus::code {
namespace {

// A screen runs on many files with no chance to stop it, so its worst case must be short.
constexpr int kMaxScreenInstructions = 64;
constexpr size_t kNone = std::string_view::npos;
constexpr size_t kMaxPatternBytes = 65536;
// With more, the regular expression alone is faster.
constexpr size_t kMaxNeedles = 16;

std::unique_ptr<RE2> Compile(const std::string& regex, std::string_view given) {
  auto compiled = std::make_unique<RE2>(regex, RE2::Quiet);
  if (compiled->ok()) return compiled;
  throw Error(ErrorCode::kInvalidArgument, "{}", DescribeRegexFault(given, compiled->error()));
}

std::string Checked(std::string_view pattern) {
  if (pattern.size() > kMaxPatternBytes) {
    throw Error(ErrorCode::kInvalidArgument, "A pattern may take {} bytes at most.",
                kMaxPatternBytes);
  }
  if (pattern.find('\n') != kNone) {
    throw Error(ErrorCode::kInvalidArgument,
                "The pattern {} has a line break, but is matched against one line at a time.",
                Quoted(pattern));
  }
  return std::string(pattern);
}

std::string LongestAsciiRun(std::string_view text) {
  std::string_view longest;
  for (size_t start = 0, at = 0; at <= text.size(); ++at) {
    if (at < text.size() && absl::ascii_isascii(text[at])) continue;
    if (at - start > longest.size()) longest = text.substr(start, at - start);
    start = at + 1;
  }
  return absl::AsciiStrToLower(std::string(longest));
}

// The Kelvin sign and the long s are the only other cases of ASCII letters.
bool HasOtherCases(std::string_view text) {
  return FindBytes(text, "\u212A") != kNone || FindBytes(text, "\u017F") != kNone;
}

}  // namespace

std::string_view LineFrom(std::string_view text, size_t start) {
  std::string_view line = text.substr(start, text.find('\n', start) - start);
  if (line.ends_with('\r')) line.remove_suffix(1);
  return line;
}

size_t StartOfLine(std::string_view text, size_t at) { return text.substr(0, at).rfind('\n') + 1; }

size_t StartOfNextLine(std::string_view text, size_t at) {
  const size_t end = text.find('\n', at);
  return end == kNone ? text.size() : end + 1;
}

LineSearch::LineSearch(std::string_view pattern, PatternOptions options)
    : pattern_(Checked(pattern)),
      is_whole_word_(options.is_whole_word),
      literals_(trigram::Literals::OfText(pattern)),
      needles_are_exact_(!options.is_regex && !options.ignores_case) {
  if (!needles_are_exact_ || is_whole_word_) {
    const std::string regex = (options.ignores_case ? "(?i)" : "") +
                              (options.is_regex ? pattern_ : RE2::QuoteMeta(pattern_));
    regex_ = Compile(regex, pattern);
    if (options.is_regex) literals_ = trigram::Literals::OfRegex(regex);
    if (is_whole_word_) regex_ = Compile("(?:^|\\W)(" + regex + ")(?:\\W|$)", pattern);
  }
  for (const std::string& literal : literals_.ChooseCover()) {
    needles_.push_back({needles_are_exact_ ? literal : LongestAsciiRun(literal)});
  }
  const auto is_empty = [](const Needle& needle) { return needle.text.empty(); };
  if (needles_.size() > kMaxNeedles || std::ranges::any_of(needles_, is_empty)) needles_.clear();
  // These three could tell the end of a line from that of the text.
  if (regex_ && needles_.empty() && regex_->ProgramSize() <= kMaxScreenInstructions &&
      !RE2::PartialMatch(pattern_, R"(\\[Az]|\(\?[a-zA-Z]*-)")) {
    screen_ = Compile("(?m)" + regex_->pattern(), pattern);
  }
}

LineSearch::~LineSearch() = default;

std::optional<std::string_view> LineSearch::Match(std::string_view line, Tick tick) const {
  if (!regex_) {
    const size_t at = FindBytes(line, pattern_);
    return at == kNone ? std::nullopt : std::optional(line.substr(at, pattern_.size()));
  }
  std::array<re2::StringPiece, 2> groups;
  const size_t count = is_whole_word_ ? 2 : 1;
  if (!trigram::MatchRegex(*regex_, line, RE2::UNANCHORED, std::span(groups).first(count), tick)) {
    return std::nullopt;
  }
  return std::string_view(groups[count - 1].data(), groups[count - 1].size());
}

std::optional<std::string_view> LineSearch::Searchable(std::string_view text,
                                                       std::string& room) const {
  if (needles_.empty()) return std::nullopt;
  if (needles_are_exact_) return text;
  if (LowerAscii(text, room) || !HasOtherCases(text)) return room;
  return std::nullopt;
}

bool LineSearch::MayMatch(std::string_view text) const {
  std::string room;
  const std::optional<std::string_view> searched = Searchable(text, room);
  return !searched || std::ranges::any_of(needles_, [&](const Needle& needle) {
    return FindBytes(*searched, needle.text) != kNone;
  });
}

bool LineSearch::MayMatchLine(std::string_view text) const {
  if (!screen_ || text.find('\r') != kNone) return MayMatch(text);
  return RE2::PartialMatch({text.data(), text.size()}, *screen_);
}

void LineSearch::Begin(std::string_view text) {
  text_ = text;
  searched_ = Searchable(text, lowered_);
  for (Needle& needle : needles_) needle.next.reset();
}

size_t LineSearch::SkipFrom(size_t from) {
  if (!searched_) return from;
  size_t first = text_.size();
  for (Needle& needle : needles_) {
    if (!needle.next || *needle.next < from) {
      const size_t at = FindBytes(searched_->substr(from), needle.text);
      needle.next = at == kNone ? text_.size() : from + at;
    }
    first = std::min(first, *needle.next);
  }
  return first;
}

std::optional<std::string_view> LineSearch::Find(size_t from, Tick tick) {
  for (size_t at = SkipFrom(from); at < text_.size(); at = SkipFrom(StartOfNextLine(text_, at))) {
    const std::string_view line = LineFrom(text_, StartOfLine(text_, at));
    tick(1 + line.size() / 64);
    if (const std::optional<std::string_view> match = Match(line, tick)) return match;
  }
  return std::nullopt;
}

}  // namespace nexus::code

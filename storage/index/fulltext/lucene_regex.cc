#include "storage/index/fulltext/lucene_regex.h"

#include <re2/re2.h>

#include "base/error.h"

namespace nexus::fulltext {
namespace {

// The strings of digits between two of one length.
std::string DigitsBetween(std::string_view low, std::string_view high) {
  if (low.find_first_not_of('0') == low.npos && high.find_first_not_of('9') == high.npos)
    return fmt::format("[0-9]{{{}}}", low.size());
  const std::string_view low_rest = low.substr(1);
  const std::string_view high_rest = high.substr(1);
  if (low[0] == high[0]) return low[0] + DigitsBetween(low_rest, high_rest);
  const size_t rest = low_rest.size();
  const std::string middle =
      high[0] - low[0] < 2 ? ""
                           : fmt::format("|[{:c}-{:c}][0-9]{{{}}}", low[0] + 1, high[0] - 1, rest);
  return fmt::format("(?:{}{}{}|{}{})", low[0], DigitsBetween(low_rest, std::string(rest, '9')),
                     middle, high[0], DigitsBetween(std::string(rest, '0'), high_rest));
}

// Bounds of one width ask for that width. Otherwise any zeros may lead.
std::string NumbersBetween(const std::string& first, const std::string& last) {
  if (first.size() == last.size())
    return "(?:" + DigitsBetween(std::min(first, last), std::max(first, last)) + ")";
  const uint64_t one = std::stoull(first);
  const uint64_t other = std::stoull(last);
  const std::string low = std::to_string(std::min(one, other));
  const std::string high = std::to_string(std::max(one, other));
  std::string choices;
  for (size_t width = low.size(); width <= high.size(); ++width) {
    choices += (choices.empty() ? "" : "|") +
               DigitsBetween(width == low.size() ? low : '1' + std::string(width - 1, '0'),
                             width == high.size() ? high : std::string(width, '9'));
  }
  return "(?:0*(?:" + choices + "))";
}

}  // namespace

std::vector<RegexPart> TranslateRegex(std::string_view regex) {
  static const RE2 kPlain(R"((?s)(\\.|\[\^?(?:\[:\w+:\]|\\.|[^\]])+\]))");
  static const RE2 kInterval(R"(<(\d{1,18})-(\d{1,18})>)");
  static const RE2 kString(R"re("([^"]*)")re");
  const auto refuse_if = [](bool is_so) {
    if (!is_so) return;
    throw Error(ErrorCode::kInvalidArgument,
                "& may stand only outside brackets, and ~ only before a whole bracketed operand");
  };
  std::vector<RegexPart> parts(1);
  int depth = 0;
  for (re2::StringPiece rest(regex.data(), regex.size()); !rest.empty();) {
    RegexPart& part = parts.back();
    const char next = rest[0];
    refuse_if(part.is_negated && depth == 0 && next != (part.pattern.empty() ? '(' : '&'));
    std::string text;
    std::string last;
    if (RE2::Consume(&rest, kPlain, &text)) {
      part.pattern += text;
    } else if (RE2::Consume(&rest, kInterval, &text, &last)) {
      part.pattern += NumbersBetween(text, last);
    } else if (RE2::Consume(&rest, kString, &text)) {
      part.pattern += "(?:" + RE2::QuoteMeta(text) + ")";
    } else {
      rest.remove_prefix(1);
      depth += next == '(' ? 1 : next == ')' ? -1 : 0;
      refuse_if((next == '&' && depth != 0) || (next == '~' && !part.pattern.empty()));
      if (next == '&') {
        parts.emplace_back();
      } else if (next == '~') {
        part.is_negated = true;
      } else {
        part.pattern += next == '@'   ? "(?:.*)"
                        : next == '#' ? R"([^\x00-\x{10FFFF}])"
                                      : std::string(1, next);
      }
    }
  }
  return parts;
}

}  // namespace nexus::fulltext

#include "cypher/syntax/diagnostics.h"

#include <algorithm>

#include "base/text/printable.h"
#include "base/text/utf8.h"

namespace nexus::cypher {
namespace {

constexpr size_t kShownBytesEachSide = 70;

std::string Shown(std::string_view part) {
  std::string text(part);
  std::ranges::replace(text, '\t', ' ');
  return Printable(text);
}

}  // namespace

std::string Suggestion(const NearestName& nearest) {
  return nearest.best() ? fmt::format(" Did you mean {}?", Quoted(*nearest.best())) : "";
}

TextPosition PositionOf(std::string_view text, uint32_t offset) {
  const std::string_view before = text.substr(0, offset);
  const auto line = std::ranges::count(before, '\n');
  const auto column = std::ranges::count_if(before.substr(before.rfind('\n') + 1), StartsCharacter);
  return {offset, static_cast<uint32_t>(line + 1), static_cast<uint32_t>(column + 1)};
}

Error Locate(const Error& error, std::string_view text) {
  if (!error.position() || error.position()->line != 0) return error;
  const TextPosition position = PositionOf(text, error.position()->offset);
  std::string_view before = text.substr(0, position.offset);
  std::string_view after = text.substr(before.size());
  before.remove_prefix(before.rfind('\n') + 1);
  after = after.substr(0, after.find_first_of("\r\n"));

  size_t first = before.size() - std::min(before.size(), kShownBytesEachSide);
  while (first > 0 && !StartsCharacter(before[first])) --first;
  size_t last = std::min(after.size(), kShownBytesEachSide);
  while (last > 0 && last < after.size() && !StartsCharacter(after[last])) --last;
  const std::string lead = (first > 0 ? "..." : "") + Shown(before.substr(first));
  return Error(error.code(), "Line {}, column {}: {}\n  {}{}{}\n  {}^", position.line,
               position.column, error.what(), lead, Shown(after.substr(0, last)),
               last < after.size() ? "..." : "", std::string(DisplayWidth(lead), ' '))
      .Because(error.reason())
      .At(position);
}

}  // namespace nexus::cypher

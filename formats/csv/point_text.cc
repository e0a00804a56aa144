#include "formats/csv/point_text.h"

#include <absl/strings/ascii.h>

#include "base/text/number_text.h"
#include "formats/csv/reader.h"

namespace nexus {
namespace {

struct CoordinateSystem {
  std::string_view name;
  uint32_t srid;
  bool geographic;
  bool has_z;
};

constexpr CoordinateSystem kSystems[] = {{"cartesian", 7203, false, false},
                                         {"cartesian-3d", 9157, false, true},
                                         {"wgs-84", 4326, true, false},
                                         {"wgs-84-3d", 4979, true, true}};

std::string Unquoted(std::string_view text) {
  text = formats::TrimSpaces(text);
  if (text.size() >= 2 && text.front() == text.back() && (text[0] == '\'' || text[0] == '"')) {
    text = text.substr(1, text.size() - 2);
  }
  return std::string(text);
}

}  // namespace

std::optional<std::map<std::string, std::string>> ParseBracedMap(std::string_view text) {
  if (!text.starts_with('{') || !text.ends_with('}')) return std::nullopt;
  text = formats::TrimSpaces(text.substr(1, text.size() - 2));
  std::map<std::string, std::string> entries;
  while (!text.empty()) {
    const std::string_view entry = text.substr(0, text.find(','));
    text.remove_prefix(std::min(entry.size() + 1, text.size()));
    const size_t colon = entry.find(':');
    if (colon == std::string_view::npos) return std::nullopt;
    const std::string key = absl::AsciiStrToLower(Unquoted(entry.substr(0, colon)));
    if (!entries.emplace(key, Unquoted(entry.substr(colon + 1))).second) return std::nullopt;
  }
  return entries;
}

std::optional<uint32_t> ParseCoordinateSystem(std::string_view name) {
  const std::string lower = absl::AsciiStrToLower(std::string(name));
  for (const CoordinateSystem& system : kSystems) {
    if (system.name == lower) return system.srid;
  }
  return std::nullopt;
}

std::optional<Point> ParsePoint(std::string_view text, std::optional<uint32_t> default_srid) {
  if (text.starts_with("point(") && text.ends_with(')')) text = text.substr(6, text.size() - 7);
  const auto entries = ParseBracedMap(text);
  if (!entries) return std::nullopt;

  std::optional<uint32_t> srid = default_srid;
  std::optional<double> x, y, z;
  for (const auto& [key, value] : *entries) {
    if (key == "crs" || key == "srid") {
      srid = key == "crs" ? ParseCoordinateSystem(value) : ParseNumber<uint32_t>(value);
      if (!srid) return std::nullopt;
      continue;
    }
    std::optional<double>* coordinate = nullptr;
    if (key == "x" || key == "longitude") coordinate = &x;
    if (key == "y" || key == "latitude") coordinate = &y;
    if (key == "z" || key == "height") coordinate = &z;
    if (coordinate == nullptr || coordinate->has_value()) return std::nullopt;
    *coordinate = ParseNumber<double>(value);
    if (!coordinate->has_value()) return std::nullopt;
  }
  if (!x || !y) return std::nullopt;

  const bool geographic = entries->contains("latitude");
  for (const CoordinateSystem& system : kSystems) {
    const bool chosen = srid ? system.srid == *srid : system.geographic == geographic;
    if (!chosen || system.has_z != z.has_value() || (geographic && !system.geographic)) continue;
    return Point{system.srid, *x, *y, z};
  }
  return std::nullopt;
}

}  // namespace nexus

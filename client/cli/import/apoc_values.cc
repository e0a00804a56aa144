#include "client/cli/import/apoc_values.h"

#include <absl/strings/ascii.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <optional>

#include "base/text/printable.h"
#include "base/time/iso_parse.h"
#include "client/cli/import/column_type.h"
#include "formats/csv/point_text.h"
#include "proto/value_codec.h"

namespace nexus::cli {
namespace {

// As {"crs": "wgs-84", "latitude": 1.0, "longitude": 2.0, "height": null}, or with x, y and z.
std::optional<Point> ApocPointOf(const v1::ValueMap& map) {
  const auto crs = map.entries().find("crs");
  if (crs == map.entries().end()) return std::nullopt;
  const std::optional<uint32_t> srid = ParseCoordinateSystem(crs->second.string_value());
  if (!srid) return std::nullopt;
  std::vector<std::string> coordinates;
  for (const auto& [name, value] : map.entries()) {
    if (name == "crs" || (value.has_null_value() && (name == "z" || name == "height"))) continue;
    if (!value.has_float_value() && !value.has_int_value()) return std::nullopt;
    coordinates.push_back(value.has_int_value() ? fmt::format("{}: {}", name, value.int_value())
                                                : fmt::format("{}: {}", name, value.float_value()));
  }
  return ParsePoint(fmt::format("{{{}}}", fmt::join(coordinates, ", ")), srid);
}

// Only the forms that Java prints count: Cypher would also read "2015" as a date.
std::optional<ValueKind> KindWrittenAs(std::string_view text) {
  if (text == "NaN" || text == "Infinity" || text == "-Infinity") return ValueKind::kFloat;
  if (text.size() < 3) return std::nullopt;
  if (text[0] == 'P') {
    const bool is_duration = absl::ascii_isupper(text.back()) && ParseDuration(text);
    return is_duration ? std::optional(ValueKind::kDuration) : std::nullopt;
  }
  if (!absl::ascii_isdigit(text[1])) return std::nullopt;
  if (text[2] == ':') {
    if (ParseLocalTime(text)) return ValueKind::kLocalTime;
    return ParseTime(text) ? std::optional(ValueKind::kTime) : std::nullopt;
  }
  const std::string_view day = text.substr(0, text.find('T'));
  if (day.size() < 10 || day[day.size() - 3] != '-' || day[day.size() - 6] != '-' ||
      !ParseDate(day)) {
    return std::nullopt;
  }
  if (day == text) return ValueKind::kDate;
  if (ParseLocalDateTime(text)) return ValueKind::kLocalDateTime;
  return ParseDateTime(text) ? std::optional(ValueKind::kDateTime) : std::nullopt;
}

}  // namespace

void RestoreApocPoints(v1::Value& value) {
  if (value.has_list_value()) {
    for (v1::Value& item : *value.mutable_list_value()->mutable_values()) RestoreApocPoints(item);
  } else if (const std::optional<Point> point = ApocPointOf(value.map_value())) {
    value = proto::ToMessage(*point);
  }
}

void LostTypes::Examine(std::string_view key, std::string_view text, bool is_in_list) {
  if (const std::optional<ValueKind> kind = KindWrittenAs(text)) {
    types_[std::string(key)].insert(fmt::format("{}{}", NameOf(*kind), is_in_list ? "[]" : ""));
  }
}

void LostTypes::Examine(std::string_view key, const v1::Value& value) {
  for (const v1::Value& item : value.list_value().values()) {
    if (item.has_string_value()) Examine(key, item.string_value(), /*is_in_list=*/true);
  }
}

std::string LostTypes::Warning() const {
  if (types_.empty()) return "";
  std::string text =
      "APOC writes dates, times, durations, NaN and infinity as plain strings. These properties "
      "have strings that look like such values, and stay strings:";
  for (const auto& [key, types] : types_) {
    text += fmt::format("\n  {}: {}", QuotedExcerpt(key), fmt::join(types, " or "));
  }
  const auto& [key, types] = *types_.begin();
  return text + fmt::format(
                    "\nGive each its type, as in --column-type {}:{}, or copy the database with "
                    "--from, which keeps all types.",
                    Printable(key), *types.begin());
}

}  // namespace nexus::cli

#include "client/cli/import/cell_parser.h"

#include <absl/strings/match.h>

#include <algorithm>
#include <cmath>

#include "base/bad_input.h"
#include "base/text/number_text.h"
#include "base/text/plain_digits.h"
#include "base/text/printable.h"
#include "base/time/iso_parse.h"
#include "formats/csv/point_text.h"
#include "formats/csv/reader.h"
#include "proto/value_codec.h"

namespace nexus::cli {
namespace {

using formats::TrimSpaces;

template <typename T>
T Require(std::optional<T> parsed, std::string_view text, std::string_view expected) {
  if (!parsed) throw BadInput("{} is not {}", QuotedExcerpt(text), expected);
  return *std::move(parsed);
}

int64_t ParseGroupedInteger(std::string_view text, const FileSettings& settings) {
  std::string ungrouped;
  return ParseInteger(WithoutThousands(text, settings, ungrouped));
}

double ParseFloat(std::string_view text, const FileSettings& settings) {
  std::string ungrouped;
  text = WithoutThousands(text, settings, ungrouped);
  if (!settings.decimal_comma) {
    if (const std::optional<double> number = ParseNumber<double>(text)) return *number;
    throw BadInput("{} is not a number.{}", QuotedExcerpt(text),
                   text.find(',') == std::string_view::npos
                       ? ""
                       : "\nUse --decimal-comma if the comma is the decimal mark, or --thousands=, "
                         "if it is not.");
  }
  std::string swapped(text);
  std::ranges::replace(swapped, ',', '.');
  // A point would separate thousands here, and is not to be read as a decimal mark.
  const bool has_point = text.find('.') != std::string_view::npos;
  return Require(has_point ? std::nullopt : ParseNumber<double>(swapped), text,
                 "a number like 1234,5.");
}

std::optional<bool> ParseBoolean(std::string_view text) {
  const auto is = [text](const char* word) {
    return absl::EqualsIgnoreCase({text.data(), text.size()}, word);
  };
  if (is("true") || is("t") || is("yes") || is("y") || is("1")) return true;
  if (is("false") || is("f") || is("no") || is("n") || is("0")) return false;
  return std::nullopt;
}

Date ParseDateCell(std::string_view text, const FileSettings& settings) {
  std::optional<Date> date;
  if (settings.date_format == kSpreadsheetDates) {
    // Spreadsheets count from 1900, and disagree on the days before its March.
    constexpr int64_t kFirstOfMarch = 61;
    constexpr int64_t kStartOf1970 = 25'569;
    constexpr int64_t kEndOf9999 = 2'958'465;
    const int64_t serial = ParseNumber<int64_t>(text).value_or(0);
    if (serial >= kFirstOfMarch && serial <= kEndOf9999) date = Date{serial - kStartOf1970};
  } else if (!settings.date_format.empty()) {
    date = ParseDate(text, settings.date_format);
  }
  return Require(
      date ? date : ParseDate(text), text,
      "a date.\nWrite dates as 2024-01-31, or describe them, as in --date-format=%d/%m/%Y.");
}

// As `1;2;3`, or as `[1, 2, 3]`.
void ParseVector(std::string_view text, const ColumnType& type, const FileSettings& settings,
                 v1::Vector& vector) {
  const bool bracketed = text.starts_with('[') && text.ends_with(']');
  if (bracketed) text = text.substr(1, text.size() - 2);
  ForEachItem(text, bracketed ? formats::Delimiter(',') : settings.array_delimiter,
              [&](std::string_view item) {
                const auto number = static_cast<float>(ParseFloat(TrimSpaces(item), settings));
                if (!std::isfinite(number))
                  throw BadInput("{} does not fit in a vector.", QuotedExcerpt(item));
                vector.add_values(number);
              });
  if (type.dimensions && *type.dimensions != vector.values_size()) {
    throw BadInput("the vector has {} dimensions, not {}.", vector.values_size(), *type.dimensions);
  }
}

void ParseBytes(std::string_view text, const FileSettings& settings, std::string& bytes) {
  ForEachItem(text, settings.array_delimiter, [&bytes](std::string_view item) {
    const int64_t number = ParseInteger(TrimSpaces(item));
    if (number < INT8_MIN || number > UINT8_MAX)
      throw BadInput("{} is not a byte.", QuotedExcerpt(item));
    bytes += static_cast<char>(number);
  });
}

void ParseScalar(std::string_view raw, const ColumnType& type, const FileSettings& settings,
                 v1::Value& value) {
  const std::string_view text = TrimSpaces(raw);
  switch (type.kind) {
    case ValueKind::kString:
      return value.set_string_value(std::string(settings.trim_strings ? text : raw));
    case ValueKind::kInteger:
      return value.set_int_value(ParseGroupedInteger(text, settings));
    case ValueKind::kFloat:
      return value.set_float_value(ParseFloat(text, settings));
    case ValueKind::kBoolean:
      if (settings.like_neo4j_admin) return value.set_bool_value(text == "true");
      return value.set_bool_value(
          Require(ParseBoolean(text), text,
                  "true or false.\nWith --like-neo4j-admin, all but `true` is false."));
    case ValueKind::kDate:
      return proto::ToMessage(ParseDateCell(text, settings), value);
    case ValueKind::kLocalTime:
      return proto::ToMessage(Require(ParseLocalTime(text), text, "a local time like 21:40:32."),
                              value);
    case ValueKind::kTime:
      return proto::ToMessage(
          Require(ParseTime(text, type.zone), text, "a time like 21:40:32+01:00."), value);
    case ValueKind::kLocalDateTime:
      return proto::ToMessage(Require(ParseLocalDateTime(text), text,
                                      "a local date and time like 2024-01-31T21:40:32."),
                              value);
    case ValueKind::kDateTime:
      return proto::ToMessage(Require(ParseDateTime(text, type.zone), text,
                                      "a date and time like 2024-01-31T21:40:32+01:00."),
                              value);
    case ValueKind::kDuration:
      return proto::ToMessage(Require(ParseDuration(text), text, "a duration like P1DT2H."), value);
    case ValueKind::kPoint:
      return proto::ToMessage(
          Require(ParsePoint(text, type.srid), text, "a point like {x: 1, y: 2}."), value);
    case ValueKind::kVector:
      return ParseVector(text, type, settings, *value.mutable_vector_value());
    case ValueKind::kBytes:
      return ParseBytes(text, settings, *value.mutable_bytes_value());
  }
}

}  // namespace

std::string_view WithoutThousands(std::string_view text, const FileSettings& settings,
                                  std::string& room) {
  if (settings.thousands.empty()) return text;
  std::string_view rest = text.substr(text.starts_with('-') ? 1 : 0);
  const size_t leading = CountLeadingDigits(rest);
  if (leading == 0 || leading > 3 || rest[0] == '0') return text;
  rest.remove_prefix(leading);
  room = text.substr(0, text.size() - rest.size());
  const auto is_next = [&](const std::string& mark) {
    return rest.starts_with(mark) && CountLeadingDigits(rest.substr(mark.size())) == 3;
  };
  for (;;) {
    const auto mark = std::ranges::find_if(settings.thousands, is_next);
    if (mark == settings.thousands.end()) return room += rest;
    room += rest.substr(mark->size(), 3);
    rest.remove_prefix(mark->size() + 3);
  }
}

int64_t ParseInteger(std::string_view text) {
  if (const std::optional<int64_t> number = ParseNumber<int64_t>(text)) return *number;
  // A column with gaps comes out of pandas as 12.0.
  const size_t point = text.find('.');
  const bool ends_in_point_zero = point != std::string_view::npos && text.substr(point) == ".0";
  return Require(ends_in_point_zero ? ParseNumber<int64_t>(text.substr(0, point)) : std::nullopt,
                 text, "a 64-bit integer.");
}

void AddCell(std::string_view text, const ColumnType& type, const FileSettings& settings,
             ColumnBuilder& column) {
  if (!type.is_array) {
    if (type.kind == ValueKind::kInteger)
      return column.AddInteger(ParseGroupedInteger(text, settings));
    if (type.kind == ValueKind::kFloat) return column.AddFloat(ParseFloat(text, settings));
    if (type.kind == ValueKind::kString) return column.AddString(text);
  }
  column.Add(ParseCell(text, type, settings));
}

v1::Value ParseCell(std::string_view text, const ColumnType& type, const FileSettings& settings) {
  v1::Value value;
  if (type.is_array) {
    v1::ValueList& list = *value.mutable_list_value();
    ForEachItem(text, settings.array_delimiter, [&](std::string_view item) {
      ParseScalar(item, type, settings, *list.add_values());
    });
  } else {
    ParseScalar(text, type, settings, value);
  }
  return value;
}

}  // namespace nexus::cli

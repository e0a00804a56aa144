#include "formats/json/writer.h"

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "base/text/utf8.h"
#include "base/time/iso_parse.h"
#include "proto/notation/duration_text.h"

namespace nexus {
namespace {

// Empty for the types that JSON has.
std::string_view TagOf(const v1::Value& value) {
  switch (value.kind_case()) {
    case v1::Value::kUintValue:
      return "uint";
    case v1::Value::kFloatValue:
      return std::isfinite(value.float_value()) ? "" : "float";
    case v1::Value::kBytesValue:
      return "bytes";
    case v1::Value::kMapValue:
      return LooksLikeTag(value.map_value().entries()) ? "map" : "";
    case v1::Value::kVectorValue:
      return "vector";
    case v1::Value::kDateValue:
      return "date";
    case v1::Value::kLocalTimeValue:
      return "localtime";
    case v1::Value::kTimeValue:
      return "time";
    case v1::Value::kLocalDateTimeValue:
      return "localdatetime";
    case v1::Value::kDateTimeValue:
      return "datetime";
    case v1::Value::kDurationValue:
      return "duration";
    case v1::Value::kPointValue:
      return "point";
    default:
      return "";
  }
}

class Writer {
 public:
  Writer(JsonStyle style, std::string& out)
      : style_(style), comma_(readable() ? ", " : ","), out_(out) {}

  void Write(const v1::Value& value) {
    const std::string_view tag = style_ == JsonStyle::kPlain ? "" : TagOf(value);
    if (tag.empty() || (readable() && (tag == "map" || tag == "float" || tag == "uint"))) {
      WriteUntagged(value);
      return;
    }
    out_ += readable() ? fmt::format("{}(", tag) : fmt::format("{{\"${}\":", tag);
    WriteUntagged(value);
    out_ += readable() ? ')' : '}';
  }

  void Write(const PropertyMap& map) {
    AppendEach(SortedEntries(map), "{}", comma_, out_, [this](const auto* entry) {
      WriteKey(entry->first);
      Write(entry->second);
    });
  }

 private:
  bool readable() const { return style_ == JsonStyle::kReadable; }

  void WriteUntagged(const v1::Value& value) {
    switch (value.kind_case()) {
      case v1::Value::kBoolValue:
        out_ += value.bool_value() ? "true" : "false";
        return;
      case v1::Value::kIntValue:
        out_ += fmt::format_int(value.int_value()).c_str();
        return;
      case v1::Value::kUintValue:
        out_ += fmt::format_int(value.uint_value()).c_str();
        return;
      case v1::Value::kFloatValue:
        return Write(value.float_value());
      case v1::Value::kStringValue:
        return AppendJson(value.string_value(), out_);
      case v1::Value::kListValue:
        return WriteArray(value.list_value().values());
      case v1::Value::kMapValue:
        return Write(value.map_value().entries());
      case v1::Value::kVectorValue:
        return WriteArray(value.vector_value().values());
      case v1::Value::kPointValue:
        return Write(value.point_value());
      default:
        if (const auto text = PlainString(value)) return AppendJson(*text, out_);
        out_ += "null";
    }
  }

  void Write(std::floating_point auto number) {
    if (std::isfinite(number) || readable()) {
      out_ += FormatFloat(number);
    } else {
      AppendJson(FormatFloat(number), out_);
    }
  }

  void Write(const v1::Point& point) {
    out_ += '{';
    WriteKey("srid");
    out_ += fmt::to_string(point.srid());
    const auto write_coordinate = [this](std::string_view name, double number) {
      out_ += comma_;
      WriteKey(name);
      Write(number);
    };
    write_coordinate("x", point.x());
    write_coordinate("y", point.y());
    if (point.has_z()) write_coordinate("z", point.z());
    out_ += '}';
  }

  void WriteArray(const auto& items) {
    AppendEach(items, "[]", comma_, out_, [&](const auto& item) { Write(item); });
  }

  void WriteKey(std::string_view key) {
    if (readable() && IsPlainWord(key)) {
      out_ += key;
    } else {
      AppendJson(key, out_);
    }
    out_ += readable() ? ": " : ":";
  }

  JsonStyle style_;
  std::string_view comma_;
  std::string& out_;
};

}  // namespace

void AppendJson(std::string_view text, std::string& out) {
  constexpr std::string_view kEscaped = "\"\\\n\r\t";
  constexpr std::string_view kEscapeLetters = "\"\\nrt";
  constexpr int32_t kReplacementCharacter = 0xFFFD;
  out += '"';
  while (true) {
    const auto special = std::ranges::find_if(
        text, [](unsigned char c) { return c < 0x20 || c >= 0x7F || c == '"' || c == '\\'; });
    out.append(text.begin(), special);
    text.remove_prefix(special - text.begin());
    if (text.empty()) break;

    const char* start = text.data();
    const int32_t code_point = TakeCodePoint(text);
    if (const size_t index = kEscaped.find(*start); index != std::string_view::npos) {
      out += {'\\', kEscapeLetters[index]};
    } else if (IsControl(code_point)) {
      out += fmt::format("\\u{:04x}", code_point < 0 ? kReplacementCharacter : code_point);
    } else {
      out.append(start, text.data());
    }
  }
  out += '"';
}

std::string JsonString(std::string_view text) {
  std::string json;
  AppendJson(text, json);
  return json;
}

void AppendJson(const NameList& names, std::string& out) {
  AppendEach(names, "[]", ",", out, [&](const std::string& name) { AppendJson(name, out); });
}

void AppendJson(const v1::Value& value, JsonStyle style, std::string& out) {
  Writer(style, out).Write(value);
}

void AppendJson(const PropertyMap& properties, JsonStyle style, std::string& out) {
  Writer(style, out).Write(properties);
}

bool IsPlainWord(std::string_view name) {
  return !name.empty() && !absl::ascii_isdigit(name[0]) &&
         std::ranges::all_of(name, [](char c) { return absl::ascii_isalnum(c) || c == '_'; });
}

std::optional<std::string> PlainString(const v1::Value& value) {
  switch (value.kind_case()) {
    case v1::Value::kStringValue:
      return value.string_value();
    case v1::Value::kBytesValue:
      return absl::Base64Escape(value.bytes_value());
    case v1::Value::kDateValue:
      return Format(value.date_value());
    case v1::Value::kLocalTimeValue:
      return Format(value.local_time_value());
    case v1::Value::kTimeValue:
      return Format(value.time_value());
    case v1::Value::kLocalDateTimeValue:
      return Format(value.local_date_time_value());
    case v1::Value::kDateTimeValue:
      return Format(value.date_time_value());
    case v1::Value::kDurationValue:
      return Format(value.duration_value());
    default:
      return std::nullopt;
  }
}

}  // namespace nexus

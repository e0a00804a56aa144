#include "formats/json/writer.h"

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "base/text/utf8.h"
#include "base/time/iso_format.h"

namespace nexus {
namespace {

// Empty for the types that JSON has.
std::string_view TagOf(const Value& value) {
  switch (value.type()) {
    case ValueType::kUnsigned:
      return "uint";
    case ValueType::kFloat:
      return std::isfinite(std::get<double>(value)) ? "" : "float";
    case ValueType::kBlob:
      return "bytes";
    case ValueType::kMap:
      return LooksLikeTag(std::get<Map>(value)) ? "map" : "";
    case ValueType::kVector:
      return "vector";
    case ValueType::kDate:
      return "date";
    case ValueType::kLocalTime:
      return "localtime";
    case ValueType::kTime:
      return "time";
    case ValueType::kLocalDateTime:
      return "localdatetime";
    case ValueType::kDateTime:
      return "datetime";
    case ValueType::kDuration:
      return "duration";
    case ValueType::kPoint:
      return "point";
    default:
      return "";
  }
}

class JsonWriter {
 public:
  JsonWriter(JsonStyle style, std::string& out)
      : style_(style), comma_(readable() ? ", " : ","), out_(out) {}

  void Write(const Value& value) {
    const std::string_view tag = style_ == JsonStyle::kPlain ? "" : TagOf(value);
    if (tag.empty() || (readable() && (tag == "map" || tag == "float" || tag == "uint"))) {
      WriteUntagged(value);
      return;
    }
    out_ += readable() ? fmt::format("{}(", tag) : fmt::format("{{\"${}\":", tag);
    WriteUntagged(value);
    out_ += readable() ? ')' : '}';
  }

  void Write(const Map& map) {
    AppendEach(map, "{}", comma_, out_, [this](const auto& entry) {
      WriteKey(entry.first);
      Write(entry.second);
    });
  }

 private:
  bool readable() const { return style_ == JsonStyle::kReadable; }

  void WriteUntagged(const Value& value) {
    switch (value.type()) {
      case ValueType::kBool:
        out_ += std::get<bool>(value) ? "true" : "false";
        return;
      case ValueType::kInt:
        out_ += fmt::format_int(std::get<int64_t>(value)).c_str();
        return;
      case ValueType::kUnsigned:
        out_ += fmt::format_int(std::get<uint64_t>(value)).c_str();
        return;
      case ValueType::kFloat:
        return Write(std::get<double>(value));
      case ValueType::kString:
        return AppendJson(std::get<std::string>(value), out_);
      case ValueType::kList:
        return WriteArray(std::get<List>(value));
      case ValueType::kMap:
        return Write(std::get<Map>(value));
      case ValueType::kVector:
        return WriteArray(std::get<Vector>(value));
      case ValueType::kPoint:
        return Write(std::get<Point>(value));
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

  void Write(const Point& point) {
    out_ += '{';
    WriteKey("srid");
    out_ += fmt::to_string(point.srid);
    const auto write_coordinate = [this](std::string_view name, double number) {
      out_ += comma_;
      WriteKey(name);
      Write(number);
    };
    write_coordinate("x", point.x);
    write_coordinate("y", point.y);
    if (point.z) write_coordinate("z", *point.z);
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

void AppendJson(const Value& value, JsonStyle style, std::string& out) {
  JsonWriter(style, out).Write(value);
}

void AppendJson(const Map& properties, JsonStyle style, std::string& out) {
  JsonWriter(style, out).Write(properties);
}

bool IsPlainWord(std::string_view name) {
  return !name.empty() && !absl::ascii_isdigit(name[0]) &&
         std::ranges::all_of(name, [](char c) { return absl::ascii_isalnum(c) || c == '_'; });
}

std::optional<std::string> PlainString(const Value& value) {
  switch (value.type()) {
    case ValueType::kString:
      return std::get<std::string>(value);
    case ValueType::kBlob:
      return absl::Base64Escape(std::get<Blob>(value).bytes);
    case ValueType::kDate:
      return FormatIso(std::get<Date>(value));
    case ValueType::kLocalTime:
      return FormatIso(std::get<LocalTime>(value));
    case ValueType::kTime:
      return FormatIso(std::get<Time>(value));
    case ValueType::kLocalDateTime:
      return FormatIso(std::get<LocalDateTime>(value));
    case ValueType::kDateTime:
      return FormatIso(std::get<DateTime>(value));
    case ValueType::kDuration:
      return FormatIso(std::get<Duration>(value));
    default:
      return std::nullopt;
  }
}

}  // namespace nexus

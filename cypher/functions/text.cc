#include "cypher/functions/text.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "cypher/functions/decimal.h"
#include "cypher/functions/point.h"
#include "cypher/temporal/format.h"

namespace nexus::cypher {
namespace {

// Three parts, the first a 4 or a 5 and the last the id, as tools written for Neo4j expect.
constexpr std::string_view kNodePrefix = "4:nexus:";
constexpr std::string_view kRelationshipPrefix = "5:nexus:";

// As Java writes it: 100.0, 0.001, 1.0E7, 1.0E-4.
std::string FloatText(double number) {
  if (std::isnan(number)) return "NaN";
  const std::string sign = std::signbit(number) ? "-" : "";
  if (std::isinf(number)) return sign + "Infinity";
  Decimal decimal(number);
  std::string& digits = decimal.digits;
  const bool is_plain = decimal.point > -3 && decimal.point <= 7;
  if (is_plain && decimal.point <= 0)
    return sign + "0." + std::string(-decimal.point, '0') + digits;
  const size_t whole = is_plain ? decimal.point : 1;
  digits.resize(std::max(digits.size(), whole + 1), '0');
  digits.insert(whole, ".");
  return is_plain ? sign + digits : fmt::format("{}{}E{}", sign, digits, decimal.point - 1);
}

std::string PointText(const Point& point) {
  return fmt::format("point({{x: {}, y: {}, {}crs: '{}'}})", FloatText(point.x), FloatText(point.y),
                     point.z ? "z: " + FloatText(*point.z) + ", " : "", CrsName(point));
}

void AppendString(std::string& out, std::string_view text) {
  constexpr std::string_view kEscaped = "'\\\n\r\t";
  constexpr std::string_view kEscapes = "'\\nrt";
  out += '\'';
  for (const char c : text) {
    if (const size_t index = kEscaped.find(c); index != std::string_view::npos) {
      out.append({'\\', kEscapes[index]});
    } else if (static_cast<unsigned char>(c) < ' ' || c == '\x7F') {
      out += fmt::format("\\u{:04X}", static_cast<int>(c));
    } else {
      out += c;
    }
  }
  out += '\'';
}

template <typename Range, typename AppendItem>
void AppendAll(std::string& out, std::string_view brackets, const Range& range, AppendItem append) {
  out += brackets[0];
  std::string_view separator;
  for (const auto& item : range) {
    out += std::exchange(separator, ", ");
    append(item);
  }
  out += brackets[1];
}

void AppendLiteral(std::string& out, const Datum& datum) {
  const auto call = [&](std::string_view constructor) {
    out.append(constructor) += '(';
    AppendString(out, TemporalText(datum));
    out += ')';
  };
  switch (datum.kind()) {
    case Kind::kNull:
      out += "null";
      return;
    case Kind::kString:
      return AppendString(out, datum.string());
    case Kind::kBytes:
      return AppendAll(out, "[]", datum.bytes(),
                       [&](char byte) { out += std::to_string(static_cast<int8_t>(byte)); });
    case Kind::kList:
      return AppendAll(out, "[]", datum.list(),
                       [&](const Datum& item) { AppendLiteral(out, item); });
    case Kind::kMap:
      return AppendAll(out, "{}", datum.map(), [&](const Entry& entry) {
        out += NameText(entry.key) + ": ";
        AppendLiteral(out, entry.value);
      });
    case Kind::kNode:
      out += fmt::format("({})", datum.node());
      return;
    case Kind::kRelationship:
      out += fmt::format("[{}]", datum.relationship());
      return;
    case Kind::kPath:
      for (size_t i = 0; i < datum.path().nodes.size(); ++i) {
        if (i > 0) out += fmt::format("-[{}]-", datum.path().relationships[i - 1]);
        out += fmt::format("({})", datum.path().nodes[i]);
      }
      return;
    case Kind::kDate:
      return call("date");
    case Kind::kTime:
      return call("time");
    case Kind::kLocalTime:
      return call("localtime");
    case Kind::kDateTime:
      return call("datetime");
    case Kind::kLocalDateTime:
      return call("localdatetime");
    case Kind::kDuration:
      return call("duration");
    default:
      out += ScalarText(datum);
  }
}

}  // namespace

std::string ScalarText(const Datum& scalar) {
  switch (scalar.kind()) {
    case Kind::kString:
      return std::string(scalar.string());
    case Kind::kBoolean:
      return scalar.boolean() ? "true" : "false";
    case Kind::kInteger:
      return std::to_string(scalar.integer());
    case Kind::kFloat:
      return FloatText(scalar.number());
    case Kind::kPoint:
      return PointText(scalar.point());
    default:
      return temporal::Format(scalar, TimeStyle::kWithSeconds);
  }
}

std::string TemporalText(const Datum& value) {
  return temporal::Format(value, TimeStyle::kShortest);
}

std::string LiteralText(const Datum& datum) {
  std::string text;
  AppendLiteral(text, datum);
  return text;
}

std::string NameText(std::string_view name) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  const auto is_plain = [&](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || is_digit(c);
  };
  if (!name.empty() && !is_digit(name[0]) && std::ranges::all_of(name, is_plain))
    return std::string(name);
  std::string text = "`";
  for (const char c : name) text.append(c == '`' ? 2 : 1, c);
  return text + '`';
}

std::string ElementId(const Datum& entity) {
  if (entity.is_virtual()) {
    const int64_t id = entity.virtual_entity().id;
    return id < 0 ? std::to_string(id) : ElementId(Datum::OfWord(Kind::kNode, id));
  }
  return fmt::format("{}{}", entity.is(Kind::kNode) ? kNodePrefix : kRelationshipPrefix,
                     entity.word());
}

Datum ParseElementId(std::string_view text) {
  uint64_t id = 0;
  std::from_chars(text.begin() + std::min(text.size(), kNodePrefix.size()), text.end(), id);
  const Datum entity = text.starts_with(kNodePrefix) ? Datum::Of(NodeId{id}) : Datum::Of(RelId{id});
  return ElementId(entity) == text ? entity : Datum();
}

}  // namespace nexus::cypher

#include "client/bolt/values.h"

#include <absl/time/time.h>
#include <fmt/format.h>

#include "base/text/printable.h"
#include "base/time/time_zone.h"
#include "proto/parse.h"

namespace nexus::client::bolt {
namespace {

using nexus::bolt::Reader;
using nexus::bolt::Shape;
using nexus::bolt::Token;
using nexus::bolt::Violation;

int32_t ReadSmall(Reader& in) {
  const int64_t number = in.Integer();
  if (number != static_cast<int32_t>(number)) throw Violation("A part of a value is out of range.");
  return static_cast<int32_t>(number);
}

void ReadZone(Reader& in, v1::DateTime& out) {
  const std::string name(in.String());
  const std::optional<absl::TimeZone> zone = FindTimeZone(name);
  if (!zone) throw Violation(fmt::format("This machine has no time zone {}.", QuotedExcerpt(name)));
  out.set_zone(name);
  out.set_offset_seconds(zone->At(absl::FromUnixSeconds(out.seconds())).offset);
}

void ReadStructure(Reader& in, const Token& header, v1::Value& out) {
  const auto is = [&](Shape shape, uint32_t size) {
    return static_cast<Shape>(header.tag) == shape && header.size == size;
  };
  const auto read_seconds = [&](auto& time) {
    time.set_seconds(in.Integer());
    time.set_nanos(ReadSmall(in));
  };
  if (is(Shape::kDate, 1)) {
    out.mutable_date_value()->set_days(in.Integer());
  } else if (is(Shape::kLocalTime, 1)) {
    out.mutable_local_time_value()->set_nanos(in.Integer());
  } else if (is(Shape::kTime, 2)) {
    out.mutable_time_value()->set_nanos(in.Integer());
    out.mutable_time_value()->set_offset_seconds(ReadSmall(in));
  } else if (is(Shape::kLocalDateTime, 2)) {
    read_seconds(*out.mutable_local_date_time_value());
  } else if (is(Shape::kDateTime, 3) || is(Shape::kDateTimeInZone, 3)) {
    v1::DateTime& time = *out.mutable_date_time_value();
    read_seconds(time);
    is(Shape::kDateTime, 3) ? time.set_offset_seconds(ReadSmall(in)) : ReadZone(in, time);
  } else if (is(Shape::kDuration, 4)) {
    out.mutable_duration_value()->set_months(in.Integer());
    out.mutable_duration_value()->set_days(in.Integer());
    read_seconds(*out.mutable_duration_value());
  } else if (is(Shape::kPoint2D, 3) || is(Shape::kPoint3D, 4)) {
    v1::Point& point = *out.mutable_point_value();
    point.set_srid(ReadSmall(in));
    point.set_x(in.Float());
    point.set_y(in.Float());
    if (header.size == 4) point.set_z(in.Float());
  } else {
    throw Violation(fmt::format("No property is a structure of tag {:#04x}.", header.tag));
  }
}

void Read(Reader& in, int depth, v1::Value& out) {
  if (depth > proto::kMaxValueDepth) throw Violation("A value nests too deeply.");
  const Token token = in.Next();
  switch (token.kind) {
    case Token::Kind::kNull:
      return out.set_null_value(v1::NULL_VALUE_UNSPECIFIED);
    case Token::Kind::kBoolean:
      return out.set_bool_value(token.integer != 0);
    case Token::Kind::kInteger:
      return out.set_int_value(token.integer);
    case Token::Kind::kFloat:
      return out.set_float_value(token.number);
    case Token::Kind::kString:
      return out.set_string_value(std::string(token.text));
    case Token::Kind::kBytes:
      return out.set_bytes_value(std::string(token.text));
    case Token::Kind::kList:
      out.mutable_list_value();
      for (uint32_t i = 0; i < token.size; ++i)
        Read(in, depth + 1, *out.mutable_list_value()->add_values());
      return;
    case Token::Kind::kMap:
      out.mutable_map_value();
      for (uint32_t i = 0; i < token.size; ++i) {
        const std::string key(in.String());
        Read(in, depth + 1, (*out.mutable_map_value()->mutable_entries())[key]);
      }
      return;
    case Token::Kind::kStructure:
      return ReadStructure(in, token, out);
  }
}

}  // namespace

v1::Value ReadValue(Reader& in) {
  v1::Value value;
  Read(in, 0, value);
  return value;
}

}  // namespace nexus::client::bolt

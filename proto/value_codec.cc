#include "proto/value_codec.h"

#include <algorithm>

#include "base/error.h"
#include "base/sorted_entries.h"
#include "base/value/limits.h"
#include "proto/parse.h"

namespace nexus::proto {
namespace {

static_assert(kMaxValueDepth == kMaxNestingDepth);

// Before converting a list, whose items may take much more memory afterwards.
void RequireMemoryForItems(size_t count, CodecRules rules) {
  constexpr size_t kFewItems = 4096;
  if (count > kFewItems && rules.require_memory != nullptr) {
    rules.require_memory(count * std::max(sizeof(Value), sizeof(v1::Value) + sizeof(void*)));
  }
}

List DecodeList(const v1::ValueList& in, CodecRules rules) {
  RequireMemoryForItems(in.values_size(), rules);
  List list;
  list.reserve(static_cast<size_t>(in.values_size()));
  for (const v1::Value& item : in.values()) list.push_back(ToPlain(item, rules));
  return list;
}

Point DecodePoint(const v1::Point& in) {
  return {in.srid(), in.x(), in.y(), in.has_z() ? std::optional(in.z()) : std::nullopt};
}

struct Encoder {
  void operator()(Null) const { out.set_null_value(v1::NULL_VALUE_UNSPECIFIED); }
  void operator()(bool value) const { out.set_bool_value(value); }
  void operator()(int64_t value) const { out.set_int_value(value); }
  void operator()(uint64_t value) const { out.set_uint_value(value); }
  void operator()(double value) const { out.set_float_value(value); }
  void operator()(std::string& text) const { out.set_string_value(std::move(text)); }
  void operator()(Blob& blob) const { out.set_bytes_value(std::move(blob.bytes)); }
  void operator()(Date date) const { out.mutable_date_value()->set_days(date.days); }
  void operator()(LocalTime time) const { out.mutable_local_time_value()->set_nanos(time.nanos); }

  void operator()(List& list) const {
    RequireMemoryForItems(list.size(), rules);
    v1::ValueList& encoded = *out.mutable_list_value();
    for (Value& item : list) ToMessage(std::move(item), *encoded.add_values(), rules);
  }
  void operator()(Map& map) const {
    auto& entries = *out.mutable_map_value()->mutable_entries();
    for (auto& [key, item] : map) ToMessage(std::move(item), entries[key], rules);
  }
  void operator()(const Vector& vector) const {
    out.mutable_vector_value()->mutable_values()->Add(vector.begin(), vector.end());
  }
  void operator()(Time time) const {
    v1::Time& encoded = *out.mutable_time_value();
    encoded.set_nanos(time.nanos);
    encoded.set_offset_seconds(time.offset_seconds);
  }
  void operator()(LocalDateTime time) const {
    v1::LocalDateTime& encoded = *out.mutable_local_date_time_value();
    encoded.set_seconds(time.seconds);
    encoded.set_nanos(time.nanos);
  }
  void operator()(DateTime& time) const {
    v1::DateTime& encoded = *out.mutable_date_time_value();
    encoded.set_seconds(time.seconds);
    encoded.set_nanos(time.nanos);
    encoded.set_offset_seconds(time.offset_seconds);
    encoded.set_zone(std::move(time.zone));
  }
  void operator()(const Duration& duration) const {
    v1::Duration& encoded = *out.mutable_duration_value();
    encoded.set_months(duration.months);
    encoded.set_days(duration.days);
    encoded.set_seconds(duration.seconds);
    encoded.set_nanos(duration.nanos);
  }
  void operator()(const Point& point) const {
    v1::Point& encoded = *out.mutable_point_value();
    encoded.set_srid(point.srid);
    encoded.set_x(point.x);
    encoded.set_y(point.y);
    if (point.z) encoded.set_z(*point.z);
  }

  v1::Value& out;
  CodecRules rules;
};

}  // namespace

Map ToPlain(const PropertyMap& map, CodecRules rules) {
  Map plain;
  plain.reserve(map.size());
  for (const auto* entry : SortedEntries(map)) {
    plain.emplace_back(entry->first, ToPlain(entry->second, rules));
  }
  return plain;
}

Value ToPlain(const v1::Value& value, CodecRules rules) {
  switch (value.kind_case()) {
    case v1::Value::kNullValue:
      return Null{};
    case v1::Value::kBoolValue:
      return value.bool_value();
    case v1::Value::kIntValue:
      return value.int_value();
    case v1::Value::kUintValue:
      return value.uint_value();
    case v1::Value::kFloatValue:
      return value.float_value();
    case v1::Value::kStringValue:
      return value.string_value();
    case v1::Value::kBytesValue:
      return Blob{value.bytes_value()};
    case v1::Value::kListValue:
      return DecodeList(value.list_value(), rules);
    case v1::Value::kMapValue:
      return ToPlain(value.map_value().entries(), rules);
    case v1::Value::kVectorValue:
      return Vector(value.vector_value().values().begin(), value.vector_value().values().end());
    case v1::Value::kDateValue:
      return Date{value.date_value().days()};
    case v1::Value::kLocalTimeValue:
      return LocalTime{value.local_time_value().nanos()};
    case v1::Value::kTimeValue:
      return Time{value.time_value().nanos(), value.time_value().offset_seconds()};
    case v1::Value::kLocalDateTimeValue: {
      const v1::LocalDateTime& time = value.local_date_time_value();
      return LocalDateTime{time.seconds(), time.nanos()};
    }
    case v1::Value::kDateTimeValue: {
      const v1::DateTime& time = value.date_time_value();
      return DateTime{time.seconds(), time.nanos(), time.offset_seconds(), time.zone()};
    }
    case v1::Value::kDurationValue: {
      const v1::Duration& duration = value.duration_value();
      return Duration{duration.months(), duration.days(), duration.seconds(), duration.nanos()};
    }
    case v1::Value::kPointValue:
      return DecodePoint(value.point_value());
    case v1::Value::KIND_NOT_SET:
      break;
  }
  if (!rules.refuses_unknown_kinds || value.ByteSizeLong() == 0) return Null{};
  throw nexus::Error(ErrorCode::kInvalidArgument,
                     "The value is of a kind that this server does not know.");
}

void ToMessage(Value value, v1::Value& out, CodecRules rules) {
  std::visit(Encoder{out, rules}, static_cast<ValueVariant&>(value));
}

v1::Value ToMessage(Value value) {
  v1::Value message;
  ToMessage(std::move(value), message);
  return message;
}

PropertyMap ToMessages(Map map) {
  PropertyMap messages;
  for (auto& [key, value] : map) ToMessage(std::move(value), messages[key]);
  return messages;
}

}  // namespace nexus::proto

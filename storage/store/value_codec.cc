#include "storage/store/value_codec.h"

#include "base/value/limits.h"

namespace nexus {
namespace {

int32_t SmallNumber(Decoder& in) { return static_cast<int32_t>(in.ZigZag()); }

Value Decode(Decoder& in, ValueType type, uint32_t depth) {
  const auto item = [&] {
    if (depth >= kMaxNestingDepth) in.Fail("a value nests too deeply");
    return Decode(in, in.Fixed<ValueType>(), depth + 1);
  };
  // Braced initializers run from left to right.
  switch (type) {
    case ValueType::kNull:
      return Null{};
    case ValueType::kBool:
      return in.Fixed<uint8_t>() != 0;
    case ValueType::kInt:
      return in.ZigZag();
    case ValueType::kFloat:
      return in.Fixed<double>();
    case ValueType::kString:
      return std::string(in.Text());
    case ValueType::kBlob:
      return Blob{std::string(in.Text())};
    case ValueType::kUnsigned:
      return in.Varint();
    case ValueType::kList: {
      List list;
      for (size_t left = in.Count(); left > 0; --left) list.push_back(item());
      return list;
    }
    case ValueType::kMap: {
      Map map;
      for (size_t left = in.Count(); left > 0; --left) {
        const std::string_view key = in.Text();
        map.emplace_back(key, item());
      }
      return map;
    }
    case ValueType::kVector:
      return VectorOfBytes(in.Bytes(in.Count() * sizeof(float)));
    case ValueType::kDate:
      return Date{in.ZigZag()};
    case ValueType::kLocalTime:
      return LocalTime{in.ZigZag()};
    case ValueType::kTime:
      return Time{in.ZigZag(), SmallNumber(in)};
    case ValueType::kLocalDateTime:
      return LocalDateTime{in.ZigZag(), SmallNumber(in)};
    case ValueType::kDateTime:
      return DateTime{in.ZigZag(), SmallNumber(in), SmallNumber(in), std::string(in.Text())};
    case ValueType::kDuration:
      return Duration{in.ZigZag(), in.ZigZag(), in.ZigZag(), SmallNumber(in)};
    case ValueType::kPoint: {
      Point point{.srid = static_cast<uint32_t>(in.Varint())};
      const auto dimensions = in.Fixed<uint8_t>();
      point.x = in.Fixed<double>();
      point.y = in.Fixed<double>();
      if (dimensions == 3) point.z = in.Fixed<double>();
      return point;
    }
  }
  in.Fail("a value has an unknown type");
}

}  // namespace

void EncodeValue(Encoder& out, const Value& value) {
  out.Fixed(value.type());
  EncodePayload(out, value);
}

Value DecodeValue(Decoder& in) { return Decode(in, in.Fixed<ValueType>(), 0); }

void EncodePayload(Encoder& out, const Value& value) {
  const auto numbers = [&](auto... fields) { (out.ZigZag(fields), ...); };
  value.Visit(Overloaded{
      [](Null) {},
      [&](bool flag) { out.Fixed<uint8_t>(flag ? 1 : 0); },
      [&](int64_t number) { out.ZigZag(number); },
      [&](double number) { out.Fixed(number); },
      [&](const std::string& text) { out.Text(text); },
      [&](const Blob& blob) { out.Text(blob.bytes); },
      [&](uint64_t number) { out.Varint(number); },
      [&](const List& list) {
        out.Varint(list.size());
        for (const Value& item : list) EncodeValue(out, item);
      },
      [&](const Map& map) {
        out.Varint(map.size());
        for (const auto& [key, item] : map) {
          out.Text(key);
          EncodeValue(out, item);
        }
      },
      [&](const Vector& vector) {
        out.Varint(vector.size());
        out.Bytes(BytesOfVector(vector));
      },
      [&](const Date& date) { numbers(date.days); },
      [&](const LocalTime& time) { numbers(time.nanos); },
      [&](const Time& time) { numbers(time.nanos, time.offset_seconds); },
      [&](const LocalDateTime& time) { numbers(time.seconds, time.nanos); },
      [&](const DateTime& time) {
        numbers(time.seconds, time.nanos, time.offset_seconds);
        out.Text(time.zone);
      },
      [&](const Duration& span) { numbers(span.months, span.days, span.seconds, span.nanos); },
      [&](const Point& point) {
        out.Varint(point.srid);
        out.Fixed<uint8_t>(point.z ? 3 : 2);
        out.Fixed(point.x);
        out.Fixed(point.y);
        if (point.z) out.Fixed(*point.z);
      },
  });
}

Value DecodePayload(Decoder& in, ValueType type) { return Decode(in, type, 0); }

std::string_view BytesOfVector(const Vector& vector) {
  return {reinterpret_cast<const char*>(vector.data()), vector.size() * sizeof(float)};
}

Vector VectorOfBytes(std::string_view bytes) {
  Vector vector(bytes.size() / sizeof(float));
  if (!vector.empty()) std::memcpy(vector.data(), bytes.data(), vector.size() * sizeof(float));
  return vector;
}

bool Identical(const Value& left, const Value& right) {
  if (left.type() != right.type()) return false;
  if (const auto* text = left.If<std::string>()) return *text == *right.If<std::string>();
  const auto encoded = [](const Value& value) {
    std::string bytes;
    Encoder out(bytes);
    EncodePayload(out, value);
    return bytes;
  };
  return encoded(left) == encoded(right);
}

}  // namespace nexus

#include "base/value/limits.h"

#include <simdjson.h>

#include <cmath>
#include <cstdlib>

#include "base/error.h"

namespace nexus {
namespace {

constexpr int64_t kNanosPerSecond = 1'000'000'000;
constexpr int64_t kSecondsPerDay = 86'400;
constexpr int64_t kMaxOffsetSeconds = int64_t{18} * 3600;
// The first day of the year -999,999,999 and the last of 999,999,999.
constexpr int64_t kMinDays = -365'243'219'162;
constexpr int64_t kMaxDays = 365'241'780'471;

void CheckRange(std::string_view field, int64_t number, int64_t low, int64_t high) {
  if (number < low || number > high) {
    throw Error(ErrorCode::kInvalidArgument, "{} must be from {} to {}, not {}.", field, low, high,
                number);
  }
}

void CheckUtf8(std::string_view kind, std::string_view text) {
  if (!simdjson::validate_utf8(text.data(), text.size())) {
    throw Error(ErrorCode::kInvalidArgument, "The {} {} is not valid UTF-8.", kind, Quoted(text));
  }
}

void CheckTimeOfDay(int64_t nanos) {
  CheckRange("A time's nanoseconds", nanos, 0, kSecondsPerDay * kNanosPerSecond - 1);
}

void CheckOffset(int32_t seconds) {
  CheckRange("An offset's seconds", seconds, -kMaxOffsetSeconds, kMaxOffsetSeconds);
}

void CheckNanos(int32_t nanos) { CheckRange("Nanoseconds", nanos, 0, kNanosPerSecond - 1); }

void CheckSeconds(int64_t seconds, int32_t offset) {
  CheckRange("A date-time's seconds", seconds, kMinDays * kSecondsPerDay - offset,
             (kMaxDays + 1) * kSecondsPerDay - 1 - offset);
}

void CheckPoint(const Point& point) {
  const bool flat = point.srid == 7203 || point.srid == 4326;
  if (!flat && point.srid != 9157 && point.srid != 4979) {
    throw Error(ErrorCode::kInvalidArgument,
                "A point's SRID must be 7203, 9157, 4326 or 4979, not {}.", point.srid);
  }
  if (flat == point.z.has_value()) {
    throw Error(ErrorCode::kInvalidArgument, "A point with SRID {} has {} coordinates.", point.srid,
                flat ? 2 : 3);
  }
  if (!std::isfinite(point.x) || !std::isfinite(point.y) || !std::isfinite(point.z.value_or(0))) {
    throw Error(ErrorCode::kInvalidArgument, "A point's coordinates must be finite.");
  }
}

// Returns the value's size: its text, bytes and floats, and 8 for each other item.
uint64_t Measure(const Value& value, const Limits& limits, uint32_t depth) {
  constexpr uint64_t kItemBytes = 8;
  const auto measure_item = [&](const Value& item) {
    return std::max(kItemBytes, Measure(item, limits, depth + 1));
  };
  const bool nests = value.type() == ValueType::kList || value.type() == ValueType::kMap;
  if (nests && depth >= std::min(limits.max_nesting_depth, kMaxNestingDepth)) {
    throw Error(ErrorCode::kLimitExceeded, "A value nests deeper than max_nesting_depth ({}).",
                limits.max_nesting_depth);
  }
  uint64_t size = 0;
  value.Visit(Overloaded{
      [&](const std::string& text) {
        CheckUtf8("string", text);
        size = text.size();
      },
      [&](const Blob& blob) { size = blob.bytes.size(); },
      [&](const List& list) {
        for (const Value& item : list) size += measure_item(item);
      },
      [&](const Map& map) {
        const std::string* previous = nullptr;
        for (const auto& [key, item] : map) {
          CheckUtf8("map key", key);
          if (previous != nullptr && *previous >= key) {
            throw Error(ErrorCode::kInvalidArgument, "The map key {} is repeated or out of order.",
                        Quoted(key));
          }
          previous = &key;
          size += key.size() + measure_item(item);
        }
      },
      [&](const Vector& vector) {
        if (vector.size() > limits.max_vector_dimensions) {
          throw Error(ErrorCode::kLimitExceeded,
                      "A vector has {} dimensions, more than max_vector_dimensions ({}).",
                      vector.size(), limits.max_vector_dimensions);
        }
        size = vector.size() * sizeof(float);
      },
      [](const Date& date) { CheckRange("A date's days", date.days, kMinDays, kMaxDays); },
      [](const LocalTime& time) { CheckTimeOfDay(time.nanos); },
      [](const Time& time) {
        CheckTimeOfDay(time.nanos);
        CheckOffset(time.offset_seconds);
      },
      [](const LocalDateTime& time) {
        CheckSeconds(time.seconds, 0);
        CheckNanos(time.nanos);
      },
      [&](const DateTime& time) {
        CheckOffset(time.offset_seconds);
        CheckSeconds(time.seconds, time.offset_seconds);
        CheckNanos(time.nanos);
        if (!time.zone.empty()) CheckName("time zone", time.zone, limits);
        size = time.zone.size();
      },
      [](const Duration& duration) { CheckNanos(duration.nanos); },
      [](const Point& point) { CheckPoint(point); },
      [](const auto&) {},
  });
  return size;
}

}  // namespace

void CheckValue(const Value& value, const Limits& limits) {
  if (value.type() <= ValueType::kFloat) return;
  const uint64_t size = Measure(value, limits, 0);
  if (size > limits.max_value_bytes) {
    throw Error(ErrorCode::kLimitExceeded,
                "A value takes {} bytes, more than max_value_bytes ({}).", size,
                limits.max_value_bytes);
  }
}

void CheckName(std::string_view kind, std::string_view name, const Limits& limits) {
  if (name.empty()) throw Error(ErrorCode::kInvalidArgument, "A {} cannot be empty.", kind);
  if (name.size() > limits.max_name_bytes) {
    throw Error(ErrorCode::kLimitExceeded,
                "The {} {} takes {} bytes, more than max_name_bytes ({}).", kind, Quoted(name),
                name.size(), limits.max_name_bytes);
  }
  CheckUtf8(kind, name);
}

}  // namespace nexus

// Property values. proto/nexus/v1/value.proto gives the meaning and range of each field.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace nexus {

struct Null {
  bool operator==(const Null&) const = default;
};

struct Blob {
  std::string bytes;
  bool operator==(const Blob&) const = default;
};

struct Date {
  int64_t days = 0;
  bool operator==(const Date&) const = default;
};

struct LocalTime {
  int64_t nanos = 0;
  bool operator==(const LocalTime&) const = default;
};

struct Time {
  int64_t nanos = 0;
  int32_t offset_seconds = 0;
  bool operator==(const Time&) const = default;
};

struct LocalDateTime {
  int64_t seconds = 0;
  int32_t nanos = 0;
  bool operator==(const LocalDateTime&) const = default;
};

struct DateTime {
  int64_t seconds = 0;
  int32_t nanos = 0;
  int32_t offset_seconds = 0;
  std::string zone;
  bool operator==(const DateTime&) const = default;
};

struct Duration {
  int64_t months = 0;
  int64_t days = 0;
  int64_t seconds = 0;
  int32_t nanos = 0;
  bool operator==(const Duration&) const = default;
};

struct Point {
  uint32_t srid = 0;
  double x = 0;
  double y = 0;
  std::optional<double> z;
  bool operator==(const Point&) const = default;
};

// It is not declared in nexus itself, for the reason that base/error_type.h gives.
namespace core {
struct Value;
}
using core::Value;

using List = std::vector<Value>;
// In strictly ascending byte order of the keys.
using Map = std::vector<std::pair<std::string, Value>>;
using Vector = std::vector<float>;

// The numbers are the type bytes on disk, and the positions in Value's variant.
enum class ValueType : uint8_t {
  kNull = 0x00,
  kBool = 0x01,
  kInt = 0x02,
  kFloat = 0x03,
  kString = 0x04,
  kBlob = 0x05,
  kUnsigned = 0x06,
  kList = 0x07,
  kMap = 0x08,
  kVector = 0x09,
  kDate = 0x0A,
  kLocalTime = 0x0B,
  kTime = 0x0C,
  kLocalDateTime = 0x0D,
  kDateTime = 0x0E,
  kDuration = 0x0F,
  kPoint = 0x10,
};

using ValueVariant =
    std::variant<Null, bool, int64_t, double, std::string, Blob, uint64_t, List, Map, Vector, Date,
                 LocalTime, Time, LocalDateTime, DateTime, Duration, Point>;

// Equality is structural, not Cypher's: 1 and 1.0 differ.
struct core::Value : ValueVariant {
  using ValueVariant::ValueVariant;

  ValueType type() const { return static_cast<ValueType>(index()); }

  template <typename T>
  const T* If() const {
    return std::get_if<T>(&variant());
  }

  template <typename Visitor>
  decltype(auto) Visit(Visitor&& visitor) const {
    return std::visit(std::forward<Visitor>(visitor), variant());
  }

  const ValueVariant& variant() const { return *this; }
};

// Makes one visitor of several lambdas.
template <typename... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};

}  // namespace nexus

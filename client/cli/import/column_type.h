#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "base/time/iso_parse.h"

namespace nexus::cli {

enum class ValueKind : uint8_t {
  kString,
  kInteger,
  kFloat,
  kBoolean,
  kDate,
  kLocalTime,
  kTime,
  kLocalDateTime,
  kDateTime,
  kDuration,
  kPoint,
  kVector,
  kBytes,
};

// How to read the cells of a CSV column.
struct ColumnType {
  ValueKind kind = ValueKind::kString;
  bool is_array = false;
  TimeZone zone;
  std::optional<uint32_t> srid;
  std::optional<int> dimensions;
};

// A neo4j-admin type in any case, such as "long" or "Date[]".
std::optional<ColumnType> ParseColumnType(std::string_view name);

// The name by which a header would ask for it.
std::string_view NameOf(ValueKind kind);

// Reads "string", or a name of the integers. Throws BadInput for anything else.
ValueKind ParseIdType(std::string_view name);

}  // namespace nexus::cli

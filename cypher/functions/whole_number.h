#pragma once

#include <cmath>
#include <optional>

#include "cypher/value/datum.h"
#include "cypher/value/type.h"

namespace nexus::cypher {

// An integer, or a float that equals one. JavaScript's driver sends every number as a float.
inline std::optional<int64_t> WholeNumberOf(const Datum& value) {
  if (value.is(Kind::kInteger)) return value.integer();
  if (!value.is(Kind::kFloat)) return std::nullopt;
  const double number = value.number();
  if (number != std::trunc(number) || std::abs(number) >= 0x1p63) return std::nullopt;
  return static_cast<int64_t>(number);
}

// The value as an integer, if it is a whole float where only an integer would do.
inline Datum WithWholeAsInteger(const Datum& value, Type wanted) {
  if (wanted.Allows(Kind::kFloat) || !wanted.Allows(Kind::kInteger)) return value;
  const std::optional<int64_t> whole = WholeNumberOf(value);
  return whole ? Datum::Integer(*whole) : value;
}

}  // namespace nexus::cypher

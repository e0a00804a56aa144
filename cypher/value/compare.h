// Cypher's four ways to compare values.
#pragma once

#include <cmath>
#include <compare>
#include <optional>

#include "cypher/value/datum.h"

namespace nexus::cypher {

// `=`. Empty where the answer is null.
std::optional<bool> Equal(const Datum& left, const Datum& right);

// `<` and its kin. Empty where the answer is null; unordered, which makes each false, for NaN.
std::optional<std::partial_ordering> Compare(const Datum& left, const Datum& right);

// ORDER BY, min and max: a total order, in which null is last.
std::weak_ordering Order(const Datum& left, const Datum& right);

// DISTINCT and grouping: like `=`, but null is the same as null, and NaN as NaN.
bool Equivalent(const Datum& left, const Datum& right);

// The integer that a float is equivalent to, if there is one.
inline std::optional<int64_t> ExactInteger(double number) {
  if (number >= -0x1p63 && number < 0x1p63 && std::trunc(number) == number) {
    return static_cast<int64_t>(number);
  }
  return std::nullopt;
}

// Equivalent values have one hash.
uint64_t Hash(const Datum& datum);

struct DatumHash {
  size_t operator()(const Datum& datum) const { return Hash(datum); }
};
struct DatumEquivalence {
  bool operator()(const Datum& left, const Datum& right) const { return Equivalent(left, right); }
};

}  // namespace nexus::cypher

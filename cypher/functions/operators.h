// The operators that do more than compare. Each gives null for a null, and throws kTypeError
// (InvalidArgumentType) for kinds that it does not take, and kArithmeticError.
#pragma once

#include "cypher/value/datum.h"

namespace nexus::cypher {

Datum Add(const Datum& left, const Datum& right);
Datum Subtract(const Datum& left, const Datum& right);
Datum Multiply(const Datum& left, const Datum& right);
Datum Divide(const Datum& left, const Datum& right);
Datum Modulo(const Datum& left, const Datum& right);
Datum Power(const Datum& left, const Datum& right);
// `||`
Datum Concatenate(const Datum& left, const Datum& right);
Datum Negate(const Datum& operand);

// `value.name` for a temporal value, a duration or a point: `d.year`, `p.latitude`.
Datum Component(const Datum& value, std::string_view name);

// `IS NORMALIZED`. The form is "NFC", "NFD", "NFKC" or "NFKD".
bool IsNormalized(std::string_view text, std::string_view form);

}  // namespace nexus::cypher

// The operators that do more than compare. Each gives null for a null, and throws kTypeError
// (InvalidArgumentType) for kinds that it does not take, and kArithmeticError.
#pragma once

#include <memory>

#include "cypher/value/datum.h"

namespace nexus::cypher {

class Context;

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

// The pattern of `=~` as RE2 is given it.
std::string ToRe2Syntax(std::string_view pattern);

// `=~`. It remembers the last few patterns that it has compiled.
class RegexMatcher {
 public:
  RegexMatcher();
  ~RegexMatcher();

  // Whether the whole text matches. Throws kInvalidArgument for a pattern that RE2 refuses.
  bool Matches(std::string_view text, std::string_view pattern, Context& context);

 private:
  struct Patterns;
  std::unique_ptr<Patterns> patterns_;
};

// `IS NORMALIZED`. The form is "NFC", "NFD", "NFKC" or "NFKD".
bool IsNormalized(std::string_view text, std::string_view form);

}  // namespace nexus::cypher

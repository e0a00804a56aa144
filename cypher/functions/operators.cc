#include "cypher/functions/operators.h"

#include <cmath>

#include "cypher/functions/errors.h"
#include "cypher/functions/point.h"
#include "cypher/functions/text.h"
#include "cypher/temporal/arithmetic.h"
#include "cypher/temporal/components.h"
#include "cypher/temporal/duration.h"
#include "cypher/temporal/moment.h"

namespace nexus::cypher {
namespace {

bool Both(Kind kind, const Datum& left, const Datum& right) {
  return left.is(kind) && right.is(kind);
}
bool BothNumbers(const Datum& left, const Datum& right) {
  return left.is_number() && right.is_number();
}

// What is left when no rule of an operator has applied.
Datum NullOrRefuse(const Datum& left, std::string_view symbol, const Datum& right) {
  if (left.is_null() || right.is_null()) return {};
  throw WrongType("{} {} {} is not defined. Convert one side, as with toString() or toInteger().",
                  KindName(left.kind()), symbol, KindName(right.kind()));
}

Error Overflow(const Datum& left, std::string_view symbol, const Datum& right) {
  return IntegerOverflow(fmt::format("{} {} {}", left.integer(), symbol, right.integer()));
}

Error DivisionByZero() {
  return Error(ErrorCode::kArithmeticError, "Division by zero.").Because("DivisionByZero");
}

Datum JoinStrings(std::string_view left, std::string_view right) {
  MemoryBudget::Require(left.size() + right.size());
  std::string text;
  text.reserve(left.size() + right.size());
  return Datum::String(std::move(text.append(left).append(right)));
}

// A side that is no list counts as a list of one.
Datum JoinLists(const Datum& left, const Datum& right) {
  const auto items_of = [](const Datum& side) {
    return side.is(Kind::kList) ? std::span<const Datum>(side.list()) : std::span(&side, 1);
  };
  const bool extends_left =
      !right.is(Kind::kList) || (left.is(Kind::kList) && left.list().size() >= right.list().size());
  return extends_left ? left.Appended(items_of(right)) : right.Prepended(items_of(left));
}

}  // namespace

Datum Add(const Datum& left, const Datum& right) {
  if (Both(Kind::kInteger, left, right)) {
    int64_t sum = 0;
    if (__builtin_add_overflow(left.integer(), right.integer(), &sum))
      throw Overflow(left, "+", right);
    return Datum::Integer(sum);
  }
  if (BothNumbers(left, right)) return Datum::Float(left.number() + right.number());
  if (left.is_null() || right.is_null()) return {};
  if (left.is(Kind::kList) || right.is(Kind::kList)) return JoinLists(left, right);
  if (Both(Kind::kString, left, right)) return JoinStrings(left.string(), right.string());
  constexpr Type kPrinted =
      types::kNumber | types::kBoolean | types::kInstant | types::kDuration | types::kPoint;
  if (left.is(Kind::kString) && kPrinted.Allows(right.kind()))
    return JoinStrings(left.string(), ScalarText(right));
  if (right.is(Kind::kString) && kPrinted.Allows(left.kind()))
    return JoinStrings(ScalarText(left), right.string());
  if (Both(Kind::kDuration, left, right)) {
    return Datum::Of(temporal::AddDurations(left.duration(), right.duration(), 1));
  }
  if (temporal::IsInstant(left) && right.is(Kind::kDuration))
    return temporal::AddDuration(left, right.duration(), 1);
  if (temporal::IsInstant(right) && left.is(Kind::kDuration))
    return temporal::AddDuration(right, left.duration(), 1);
  return NullOrRefuse(left, "+", right);
}

Datum Subtract(const Datum& left, const Datum& right) {
  if (Both(Kind::kInteger, left, right)) {
    int64_t rest = 0;
    if (__builtin_sub_overflow(left.integer(), right.integer(), &rest))
      throw Overflow(left, "-", right);
    return Datum::Integer(rest);
  }
  if (BothNumbers(left, right)) return Datum::Float(left.number() - right.number());
  if (Both(Kind::kDuration, left, right)) {
    return Datum::Of(temporal::AddDurations(left.duration(), right.duration(), -1));
  }
  if (temporal::IsInstant(left) && right.is(Kind::kDuration))
    return temporal::AddDuration(left, right.duration(), -1);
  if (temporal::IsInstant(left) && temporal::IsInstant(right)) {
    throw WrongType(
        "One temporal value cannot be subtracted from another. Use duration.between().");
  }
  return NullOrRefuse(left, "-", right);
}

Datum Multiply(const Datum& left, const Datum& right) {
  if (Both(Kind::kInteger, left, right)) {
    int64_t product = 0;
    if (__builtin_mul_overflow(left.integer(), right.integer(), &product))
      throw Overflow(left, "*", right);
    return Datum::Integer(product);
  }
  if (BothNumbers(left, right)) return Datum::Float(left.number() * right.number());
  if (left.is(Kind::kDuration) && right.is_number())
    return Datum::Of(temporal::MultiplyDuration(left.duration(), right));
  if (right.is(Kind::kDuration) && left.is_number()) return Multiply(right, left);
  return NullOrRefuse(left, "*", right);
}

Datum Divide(const Datum& left, const Datum& right) {
  if (Both(Kind::kInteger, left, right)) {
    if (right.integer() == 0) throw DivisionByZero();
    if (right.integer() == -1 && left.integer() == INT64_MIN) throw Overflow(left, "/", right);
    return Datum::Integer(left.integer() / right.integer());
  }
  if (BothNumbers(left, right)) return Datum::Float(left.number() / right.number());
  if (left.is(Kind::kDuration) && right.is_number()) {
    if (right.number() == 0) throw DivisionByZero();
    return Datum::Of(temporal::DivideDuration(left.duration(), right.number()));
  }
  // As in Neo4j.
  if (left.is_null() && right.is(Kind::kInteger) && right.integer() == 0) throw DivisionByZero();
  return NullOrRefuse(left, "/", right);
}

Datum Modulo(const Datum& left, const Datum& right) {
  if (Both(Kind::kInteger, left, right)) {
    if (right.integer() == 0) throw DivisionByZero();
    return Datum::Integer(right.integer() == -1 ? 0 : left.integer() % right.integer());
  }
  if (BothNumbers(left, right)) return Datum::Float(std::fmod(left.number(), right.number()));
  return NullOrRefuse(left, "%", right);
}

Datum Power(const Datum& left, const Datum& right) {
  if (!BothNumbers(left, right)) return NullOrRefuse(left, "^", right);
  // C says 1 here, and Java NaN.
  if (std::abs(left.number()) == 1 && !std::isfinite(right.number())) return Datum::Float(NAN);
  return Datum::Float(std::pow(left.number(), right.number()));
}

Datum Concatenate(const Datum& left, const Datum& right) {
  if (Both(Kind::kString, left, right)) return JoinStrings(left.string(), right.string());
  if (Both(Kind::kList, left, right)) return JoinLists(left, right);
  return NullOrRefuse(left, "||", right);
}

Datum Negate(const Datum& operand) {
  if (operand.is_null()) return {};
  if (operand.is(Kind::kFloat)) return Datum::Float(-operand.number());
  if (operand.is(Kind::kInteger)) return Subtract(Datum::Integer(0), operand);
  if (operand.is(Kind::kDuration))
    return Datum::Of(temporal::AddDurations({}, operand.duration(), -1));
  throw WrongType("A {} cannot be negated.", KindName(operand.kind()));
}

Datum Component(const Datum& value, std::string_view name) {
  if (value.is_null()) return {};
  if (temporal::IsInstant(value)) return temporal::InstantComponent(value, name);
  if (value.is(Kind::kDuration)) return temporal::DurationComponent(value.duration(), name);
  if (value.is(Kind::kPoint)) return PointComponent(value.point(), name);
  throw WrongType("A value of type {} has no properties, so {} cannot be read.",
                  KindName(value.kind()), Quoted(name));
}

}  // namespace nexus::cypher

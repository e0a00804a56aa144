#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "cypher/value/type.h"

namespace nexus::cypher {

enum class Op : uint8_t {
  kOr,
  kXor,
  kAnd,
  kNot,
  kEqual,
  kNotEqual,
  kLess,
  kLessOrEqual,
  kGreater,
  kGreaterOrEqual,
  kIn,
  kStartsWith,
  kEndsWith,
  kContains,
  kMatches,
  kIsNull,
  kIsNotNull,
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kModulo,
  kPower,
  kConcatenate,
  kNegate,
  kPlus,
};

constexpr std::string_view OpText(Op op) {
  constexpr std::string_view kTexts[] = {
      "OR", "XOR",         "AND",       "NOT",      "=",  "<>",      "<",           "<=", ">", ">=",
      "IN", "STARTS WITH", "ENDS WITH", "CONTAINS", "=~", "IS NULL", "IS NOT NULL", "+",  "-", "*",
      "/",  "%",           "^",         "||",       "-",  "+"};
  static_assert(std::size(kTexts) == static_cast<size_t>(Op::kPlus) + 1);
  return kTexts[static_cast<size_t>(op)];
}

// The operator that says the same with its operands swapped, for equality and the orders.
constexpr std::optional<Op> Mirrored(Op op) {
  switch (op) {
    case Op::kEqual:
      return op;
    case Op::kLess:
      return Op::kGreater;
    case Op::kLessOrEqual:
      return Op::kGreaterOrEqual;
    case Op::kGreater:
      return Op::kLess;
    case Op::kGreaterOrEqual:
      return Op::kLessOrEqual;
    default:
      return std::nullopt;
  }
}

// What follows `IS ::`.
struct TypeTest {
  Type others;                  // What it allows besides the lists below.
  std::vector<TypeTest> lists;  // The element type of each LIST<...>.
  bool allows_null = true;
  bool operator==(const TypeTest&) const = default;
};

// What CALL IN TRANSACTIONS does after a batch has failed.
enum class OnError : uint8_t { kFail, kContinue, kBreak };

enum class Shortest : uint8_t { kNo, kOne, kAll };

inline constexpr uint32_t kUnbounded = UINT32_MAX;

}  // namespace nexus::cypher

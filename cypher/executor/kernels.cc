#include "cypher/executor/kernels.h"

#include <functional>

namespace nexus::cypher {
namespace {

bool IsNumber(Kind kind) { return kind == Kind::kInteger || kind == Kind::kFloat; }

// Sets each result to combine(left word, right word). Each shape of operands has a loop of its own.
void Combine(const Words& left, const Words& right, std::span<uint64_t> results,
             const auto& combine) {
  uint64_t* const out = results.data();
  const size_t rows = results.size();
  if (left.each != nullptr && right.each != nullptr) {
    for (size_t row = 0; row < rows; ++row) out[row] = combine(left.each[row], right.each[row]);
  } else if (left.each != nullptr) {
    for (size_t row = 0; row < rows; ++row) out[row] = combine(left.each[row], right.only);
  } else {
    for (size_t row = 0; row < rows; ++row) out[row] = combine(left.only, right[row]);
  }
}

bool TryIntegers(Op op, const Words& left, const Words& right, std::span<uint64_t> results) {
  bool has_failed = false;
  // `checked` returns whether it has failed.
  const auto apply = [&](const auto& checked) {
    Combine(left, right, results, [&](int64_t one, int64_t other) {
      int64_t result = 0;
      has_failed |= checked(one, other, &result);
      return result;
    });
    return !has_failed;
  };
  const auto divide = [&](const auto& quotient) {
    return apply([&](int64_t one, int64_t other, int64_t* result) {
      if (other == 0 || other == -1) return true;
      *result = quotient(one, other);
      return false;
    });
  };
  switch (op) {
    case Op::kAdd:
      return apply(
          [](int64_t a, int64_t b, int64_t* sum) { return __builtin_add_overflow(a, b, sum); });
    case Op::kSubtract:
      return apply(
          [](int64_t a, int64_t b, int64_t* rest) { return __builtin_sub_overflow(a, b, rest); });
    case Op::kMultiply:
      return apply([](int64_t a, int64_t b, int64_t* product) {
        return __builtin_mul_overflow(a, b, product);
      });
    case Op::kDivide:
      return divide(std::divides());
    case Op::kModulo:
      return divide(std::modulus());
    default:
      return false;
  }
}

bool TryFloats(Op op, const Words& left, const Words& right, std::span<uint64_t> results) {
  const auto number = [](Kind kind, uint64_t word) {
    return kind == Kind::kFloat ? std::bit_cast<double>(word)
                                : static_cast<double>(static_cast<int64_t>(word));
  };
  const auto apply = [&](const auto& operation) {
    Combine(left, right, results, [&](uint64_t one, uint64_t other) {
      return std::bit_cast<uint64_t>(operation(number(left.kind, one), number(right.kind, other)));
    });
    return true;
  };
  switch (op) {
    case Op::kAdd:
      return apply(std::plus());
    case Op::kSubtract:
      return apply(std::minus());
    case Op::kMultiply:
      return apply(std::multiplies());
    case Op::kDivide:
      return apply(std::divides());
    default:
      return false;
  }
}

template <typename Value>
void CompareAs(Op op, const Words& left, const Words& right, std::span<uint64_t> results) {
  const auto apply = [&](const auto& holds) {
    Combine(left, right, results, [&](uint64_t one, uint64_t other) {
      return static_cast<uint64_t>(holds(std::bit_cast<Value>(one), std::bit_cast<Value>(other)));
    });
  };
  switch (op) {
    case Op::kEqual:
      return apply(std::equal_to());
    case Op::kNotEqual:
      return apply(std::not_equal_to());
    case Op::kLess:
      return apply(std::less());
    case Op::kLessOrEqual:
      return apply(std::less_equal());
    default:
      return CompareAs<Value>(*Mirrored(op), right, left, results);
  }
}

}  // namespace

std::optional<Words> Words::Of(const Column& column) {
  if (column.holds_words()) return Words{column.word_kind(), column.words().data()};
  Datum scratch;
  if (!column.is_constant() || !Datum::IsWord(column.Peek(0, scratch).kind())) return std::nullopt;
  return Words{column[0].kind(), nullptr, column[0].word()};
}

bool TryArithmetic(Op op, const Column& left, const Column& right, size_t rows, Column& out) {
  const std::optional<Words> one = Words::Of(left);
  const std::optional<Words> other = Words::Of(right);
  if (!one || !other || !IsNumber(one->kind) || !IsNumber(other->kind)) return false;
  return one->kind == Kind::kInteger && other->kind == Kind::kInteger
             ? TryIntegers(op, *one, *other, out.ResetToWords(Kind::kInteger, rows))
             : TryFloats(op, *one, *other, out.ResetToWords(Kind::kFloat, rows));
}

bool TryToCompare(Op op, const Column& left, const Column& right, size_t rows, Column& out) {
  const std::optional<Words> one = Words::Of(left);
  const std::optional<Words> other = Words::Of(right);
  if (op < Op::kEqual || op > Op::kGreaterOrEqual || !one || !other || one->kind != other->kind)
    return false;
  const std::span<uint64_t> results = out.ResetToWords(Kind::kBoolean, rows);
  one->kind == Kind::kFloat ? CompareAs<double>(op, *one, *other, results)
                            : CompareAs<int64_t>(op, *one, *other, results);
  return true;
}

void Scatterer::Add(const Column& values, std::span<const uint32_t> positions) {
  if (positions.empty()) return;
  const std::optional<Words> words = Words::Of(values);
  const bool is_first = std::exchange(is_first_, false);
  if (words && (is_first || out_.HoldsWords(words->kind))) {
    uint64_t* const out = out_.ResetToWords(words->kind, rows_).data();
    for (size_t row = 0; row < positions.size(); ++row) out[positions[row]] = (*words)[row];
    return;
  }
  const std::span<Datum> out = is_first ? out_.ResetToDatums(rows_) : out_.ToDatums(rows_);
  for (size_t row = 0; row < positions.size(); ++row) out[positions[row]] = values[row];
}

}  // namespace nexus::cypher

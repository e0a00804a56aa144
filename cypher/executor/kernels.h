// Operators on whole columns. Each reads the first `rows` rows, and `out` is none of its operands.
#pragma once

#include "cypher/syntax/operator.h"
#include "cypher/value/column.h"

namespace nexus::cypher {

// Bare words of one kind: those of a column, or one for every row.
struct Words {
  // Empty if the column has other values.
  static std::optional<Words> Of(const Column& column);

  uint64_t operator[](size_t row) const { return each != nullptr ? each[row] : only; }

  Kind kind{};
  const uint64_t* each = nullptr;
  uint64_t only = 0;
};

// Each returns false unless it has a quick way for these values. So it never fails.
bool TryArithmetic(Op op, const Column& left, const Column& right, size_t rows, Column& out);
bool TryToCompare(Op op, const Column& left, const Column& right, size_t rows, Column& out);

// Puts together a column of so many rows from parts, which must come to cover them all.
class Scatterer {
 public:
  Scatterer(size_t rows, Column& out) : rows_(rows), out_(out) {}

  // Row `i` of `values` goes to `positions[i]`.
  void Add(const Column& values, std::span<const uint32_t> positions);

 private:
  const size_t rows_;
  Column& out_;
  bool is_first_ = true;
};

}  // namespace nexus::cypher

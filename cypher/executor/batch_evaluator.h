#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include "cypher/executor/selection_vector.h"
#include "cypher/logical/expression.h"
#include "cypher/value/column.h"

namespace nexus::cypher {

class Execution;
class PropertyReader;

// Computes expressions over the frame a column at a time. It gives the values that the Evaluator
// would, and leaves to that the forms that it has no kernel for.
class BatchEvaluator {
 public:
  explicit BatchEvaluator(Execution& run);
  ~BatchEvaluator();

  // Returns a value for each of the rows: in `scratch`, or in a variable's own column.
  const Column& Evaluate(const Expr& expr, Selection rows, Column& scratch);
  const Column& Evaluate(const Expr& expr, size_t rows, Column& scratch);
  // Keeps the rows for which it is true.
  void Select(const Expr& predicate, SelectionVector& rows);
  // If `owner` is a variable that holds nodes, prefetches their properties for those rows.
  void Prefetch(const Expr& owner, size_t first, size_t count) const;

 private:
  // Thrown where a column of intermediate values would take too much memory.
  struct TooWide {};
  struct WordSet;

  // A column and a selection vector to work in, which are used again after it ends.
  class Scratch {
   public:
    explicit Scratch(BatchEvaluator& owner);
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    ~Scratch() { --owner_.rooms_in_use_; }

    Column& column() const { return room_.column; }
    SelectionVector& rows() const { return room_.rows; }

    struct Room {
      Column column;
      SelectionVector rows;
    };

   private:
    BatchEvaluator& owner_;
    Room& room_;
  };

  bool TakesColumns(const Expr& expr, size_t rows) const;
  // Fills `out` with value_at(position) for each position, of which there is at least one. That
  // may read the earlier positions of `out`.
  void Map(size_t rows, Column& out, const auto& value_at);

  // batch_values.cc
  const Column& Values(const Expr& expr, Selection rows, Column& out);
  bool Compute(const Expr& expr, Selection rows, Column& out);
  void Property(const Expr& expr, Selection rows, Column& out);
  void Arithmetic(const Expr& expr, Selection rows, Column& out);
  void Call(const Expr& expr, Selection rows, Column& out);
  void Choose(const Expr& expr, Selection rows, Column& out);
  void Bind(const Expr& let, Selection rows);

  // batch_predicates.cc
  void Keep(const Expr& predicate, bool wanted, SelectionVector& rows);
  void KeepAny(const Expr& predicate, bool wanted, SelectionVector& rows);
  bool KeepByWords(const Expr& predicate, bool wanted, SelectionVector& rows);
  bool KeepByProperty(const Expr& predicate, bool wanted, SelectionVector& rows);
  bool Operate(const Expr& expr, Selection rows, Column& out);
  void Decide(const Expr& predicate, Selection rows, Column& out);
  void Connect(const Expr& logic, Selection rows, Column& out);
  void In(const Expr& expr, Selection rows, Column& out);
  bool InWords(const Expr& expr, const Column& values, const Datum& list, size_t rows, Column& out);

  Execution& run_;
  std::vector<std::unique_ptr<Scratch::Room>> rooms_;
  size_t rooms_in_use_ = 0;
  absl::flat_hash_set<const Expr*> too_wide_;
  absl::flat_hash_map<const Expr*, std::unique_ptr<WordSet>> word_sets_;
};

// The most bytes that a column of intermediate values may take.
uint64_t MaxColumnBytes();

void BatchEvaluator::Map(size_t rows, Column& out, const auto& value_at) {
  const uint64_t max_bytes = MaxColumnBytes();
  Datum value = value_at(0);
  size_t position = 0;
  if (const Kind kind = value.kind(); Datum::IsWord(kind)) {
    uint64_t* const words = out.ResetToWords(kind, rows).data();
    for (; value.is(kind); value = value_at(position)) {
      words[position] = value.word();
      if (++position == rows) return;
    }
  }
  Datum* const datums = (position > 0 ? out.ToDatums(rows) : out.ResetToDatums(rows)).data();
  for (uint64_t bytes = 0;; value = value_at(position)) {
    if ((bytes += value.weight()) > max_bytes) throw TooWide();
    datums[position] = std::move(value);
    if (++position == rows) return;
  }
}

}  // namespace nexus::cypher

#pragma once

#include <absl/container/flat_hash_map.h>

#include "cypher/binder/expression.h"
#include "cypher/executor/selection_vector.h"
#include "cypher/functions/operators.h"
#include "cypher/value/column.h"

namespace nexus::cypher {

class Execution;
class Pipeline;
class PropertyReader;

// Computes expressions over the frame.
class Evaluator {
 public:
  explicit Evaluator(Execution& run);
  ~Evaluator();

  Datum Evaluate(const Expr& expr, size_t row = 0);
  bool Passes(const Expr& predicate, size_t row = 0) { return Test(predicate, row) == true; }
  // For SKIP, LIMIT and the like.
  uint64_t Count(const Expr& count, std::string_view user);

  // Evaluates a whole batch. Returns the frame's own column for a variable, and otherwise
  // `scratch`.
  const Column& EvaluateAll(const Expr& expr, size_t rows, Column& scratch);
  // If `owner` is a variable that holds nodes, prefetches their properties for those rows.
  void Prefetch(const Expr& owner, size_t first, size_t count) const;
  // Keeps the rows for which it is true.
  void Select(const Expr& predicate, SelectionVector& rows);

  // Forgets the values that were computed from the last transaction's clock.
  void EndTransaction();

 private:
  using Truth = std::optional<bool>;
  struct ValueSet;

  // batches.cc
  void PrefetchFor(const Expr& expr, size_t rows) const;
  PropertyReader& ReaderOf(Kind owner, KeyId key);
  // Null unless `expr` is a property of a column of entities, and the batch is large enough.
  PropertyReader* ReaderFor(const Expr& expr, size_t rows);
  bool SelectByProperty(const Expr& predicate, SelectionVector& rows);

  // evaluate.cc
  Datum Compute(const Expr& expr, size_t row);
  Datum Operate(const Expr& expr, size_t row);
  Datum Property(const Expr& expr, const Datum& owner);
  Datum Call(const Expr& expr, size_t row);
  Datum MakeMap(const Expr& expr, size_t row);
  Datum Iterate(const Expr& expr, size_t row);
  Datum MakePath(const Expr& expr, size_t row);
  Datum RunSubquery(const Expr& expr, size_t row);

  // predicates.cc
  Truth Test(const Expr& expr, size_t row);
  Truth TestLogic(const Expr& expr, size_t row);
  Truth TestOperation(const Expr& expr, size_t row);
  Truth TestIn(const Expr& expr, const Datum& value, const Datum& list);
  Truth TestQuantifier(const Expr& expr, size_t row);
  Truth TestLabels(const Expr& expr, size_t row);
  Datum Decide(const Expr& expr, size_t row);

  Execution& run_;
  bool is_in_fixed_ = false;
  uint64_t single_reads_ = 0;
  absl::flat_hash_map<std::pair<Kind, KeyId>, std::unique_ptr<PropertyReader>> readers_;
  absl::flat_hash_map<const Expr*, Datum> fixed_values_;
  std::vector<const Expr*> fixed_for_transaction_;
  absl::flat_hash_map<const Expr*, std::unique_ptr<ValueSet>> value_sets_;
  std::vector<std::unique_ptr<Pipeline>> subqueries_;
  std::optional<RegexMatcher> regex_;
};

}  // namespace nexus::cypher

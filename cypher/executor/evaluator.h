#pragma once

#include <absl/container/flat_hash_map.h>

#include "cypher/executor/selection_vector.h"
#include "cypher/functions/integer_range.h"
#include "cypher/functions/operators.h"
#include "cypher/functions/regex_matcher.h"
#include "cypher/logical/expression.h"
#include "cypher/value/column.h"

namespace nexus::cypher {

class Execution;
class Subquery;

// Computes expressions over the frame, a row at a time.
class Evaluator {
 public:
  using Truth = std::optional<bool>;

  explicit Evaluator(Execution& run);
  ~Evaluator();

  Datum Evaluate(const Expr& expr, size_t row = 0);
  bool Passes(const Expr& predicate, size_t row = 0) { return Test(predicate, row) == true; }
  // For SKIP, LIMIT and the like.
  uint64_t Count(const Expr& count, std::string_view user);

  // If the expression is a call of range(), its integers, without the cost of a list.
  std::optional<IntegerRange> RangeOf(const Expr& expr, size_t row = 0);

  // Each of these does an expression's own part, given the values of its operands.
  Datum Property(const Expr& expr, const Datum& owner);
  Datum Invoke(const Function& function, std::span<const Datum> arguments);
  Truth Test(const Expr& operation, const Datum& left, const Datum& right);
  // Throws kTypeError unless the condition's value is a boolean or null.
  static Truth TruthOf(const Expr& condition, const Datum& value);

  Subquery& SubqueryOf(const Expr& expr);

  // Forgets the values that were computed from the last transaction's clock.
  void EndTransaction();

 private:
  struct ValueSet;

  // evaluate.cc
  Datum Compute(const Expr& expr, size_t row);
  Datum Operate(const Expr& expr, size_t row);
  Datum Index(const Expr& expr, size_t row);
  Datum Call(const Expr& expr, size_t row);
  Datum MakeMap(const Expr& expr, size_t row);
  Datum Comprehend(const Expr& expr, size_t row);
  void ComprehendInBatches(const Expr& expr, std::span<const Datum> elements, Items& results);
  Datum Reduce(const Expr& expr, size_t row);
  Datum Accumulate(const Expr& step, Slot total, size_t row);
  Datum MakePath(const Expr& expr, size_t row);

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
  absl::flat_hash_map<const Expr*, Datum> fixed_values_;
  std::vector<const Expr*> fixed_for_transaction_;
  absl::flat_hash_map<const Expr*, std::unique_ptr<ValueSet>> value_sets_;
  std::vector<std::unique_ptr<Subquery>> subqueries_;
  std::optional<RegexMatcher> regex_;
};

}  // namespace nexus::cypher

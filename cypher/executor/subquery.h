#pragma once

#include "cypher/executor/node_counts.h"
#include "cypher/executor/pipeline.h"

namespace nexus::cypher {

// Computes one subquery of an expression. It runs its plan for a batch of rows at once where the
// plan allows, and not again for imports that it has seen.
class Subquery {
 public:
  Subquery(const Expr& expr, Execution& run);

  // Gives `out` a value for each of those rows of the frame.
  void Evaluate(Selection rows, Column& out);
  Datum Evaluate(size_t row);

 private:
  bool RemembersNodes(Selection rows);
  void EvaluateForNewNodes(Selection rows, Column& out);
  void EvaluateForNewImports(Selection rows, Column& out);
  bool HasSameImports(uint32_t row, const std::optional<uint32_t>& earlier) const;

  void Run(Selection rows, Column& out);
  Datum RunRow(size_t row);
  void RunBatch(Selection rows, Column& out);
  // Adds the rows of the plan's last batch, by their weights, to the count of each one's origin.
  void AddToCounts(size_t rows, std::span<uint64_t> counts);

  const Expr::Form form_;
  const plan::Pipeline& plan_;
  Execution& run_;
  Pipeline pipeline_;
  std::vector<Column> outer_columns_;  // The imports, while the plan has their slots.

  uint64_t version_;  // Of the graph, for what it remembers.
  uint64_t rows_seen_ = 0;
  NodeCounts node_counts_;
  Items last_imports_;
  std::optional<Datum> last_result_;

  SelectionVector new_rows_;
  SelectionVector sources_;
  Column new_results_;
  Column one_result_;
  Buffer<int64_t> scratch_;
};

}  // namespace nexus::cypher

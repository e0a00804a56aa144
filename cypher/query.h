// Runs one Cypher statement.
//
//   Query query(engine, "MATCH (p:Person {id: $id}) RETURN p.name", parameters, snapshot);
//   query.Start(transaction, cancellation);
//   while (const size_t rows = query.Next()) Send(query.column(0), rows);
//   Send(query.TakeSummary());
//
// The text becomes a syntax tree (syntax/), whose names are resolved and types checked (binder/).
// That gives a logical plan (logical/), which rules rewrite (optimizer/). From it comes a costed
// physical plan (planner/), which is cached, and from that the operators (executor/), which pass
// batches of columns.
#pragma once

#include "cypher/engine.h"
#include "cypher/query_type.h"
#include "cypher/runtime/summary.h"
#include "cypher/value/column.h"

namespace nexus::cypher {

// One thread at a time may use it, and it may move between threads. Every failure is an Error; one
// with a place in the text has a position, and its message shows the line and a caret. After a
// failure the caller must roll the transaction back. Making one takes about 9 KiB of stack for each
// level of max_nesting_depth.
class Query {
 public:
  using Access = QueryAccess;
  using Type = QueryType;

  // Plans it for the graph in `view`, which it does not keep. `parameters` is a map.
  Query(Engine& engine, std::string_view text, Datum parameters, const GraphView& view,
        const Cancellation& cancellation = Cancellation::Never());
  Query(Query&&) noexcept;
  ~Query();

  // Empty if it returns no rows.
  const std::vector<std::string>& column_names() const;
  // kRead under EXPLAIN.
  Access access() const;
  // The same under EXPLAIN.
  Type type() const;
  // Whether it commits as it goes, in an implicit transaction.
  bool commits_in_batches() const;
  // Whether it has CALL IN TRANSACTIONS, which must be refused in an explicit transaction.
  bool needs_implicit_transaction() const;
  bool is_profiled() const;
  // For one that writes: whether its last run took longer than its allowance.
  bool spent_last_allowance() const;
  // The caller checks these.
  const admin::Needs& needs() const;

  // Both must outlive the query. `allowance` is a time limit for the first Next, which throws
  // AllowanceSpent past it. The query may then be started again: on another thread if it only
  // reads, and otherwise in another transaction. In a concurrent one, it is only measured against
  // the limit.
  void Start(Transaction& transaction, const Cancellation& cancellation,
             std::optional<std::chrono::microseconds> allowance = {});

  // Frees what it has computed. Only Start may follow.
  void Stop();

  // Makes the next batch and returns its number of rows, or 0 at the end.
  size_t Next();
  // If true, Next would return 0 at once. False promises nothing.
  bool is_exhausted() const;
  // Of the last batch.
  const Column& column(size_t index) const;
  // To read the nodes and relationships in it. A deleted one is sent with no labels or properties.
  const Context& context() const;

  const UpdateCounts& counts() const;
  // After the end; or before it, for a read that is given up.
  Summary TakeSummary();

 private:
  class Run;
  std::unique_ptr<Run> run_;
  Engine* engine_;
};

// A plan as a table of lines, for people.
std::string PlanText(const std::vector<PlanStep>& plan);

}  // namespace nexus::cypher

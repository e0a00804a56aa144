#include "cypher/runtime/nested_statement.h"

#include "cypher/engine.h"
#include "cypher/executor/execution.h"
#include "cypher/executor/pipeline.h"
#include "cypher/statement.h"
#include "cypher/syntax/diagnostics.h"

namespace nexus::cypher {
namespace {

// Each may take as much of the stack as a whole query.
constexpr uint32_t kMaxNestedStatements = 3;

Engine& EngineOf(Context& caller) {
  if (Engine* engine = caller.nesting().engine) return *engine;
  throw Error(ErrorCode::kInvalidArgument, "A live query cannot run another statement.");
}

// Its position is in another text than the client's.
Error WithinNested(const Error& error) {
  Error wrapped(error.code(), "In the nested statement: {}", error.what());
  return std::move(wrapped).Because(error.reason());
}

std::shared_ptr<const Statement> PrepareNested(Context& caller, std::string_view text,
                                               NestedAccess allowed) {
  if (caller.nesting().depth == kMaxNestedStatements) {
    throw Error(ErrorCode::kLimitExceeded, "Statements may run each other at most {} deep.",
                kMaxNestedStatements);
  }
  caller.BeginLongWork().Check();  // A short statement never looks at the clock itself.
  std::shared_ptr<const Statement> statement;
  try {
    statement = EngineOf(caller).Prepare(text, caller.view(), caller.BeginLongWork());
  } catch (const Error& error) {
    throw WithinNested(error);
  }
  const auto refuse_if = [](bool is_so, std::string_view what) {
    if (is_so) throw Error(ErrorCode::kInvalidArgument, "The nested statement cannot {}.", what);
  };
  refuse_if(statement->needs.is_about_server || !statement->needs.database.empty(),
            "have USE, or be a command for the server");
  refuse_if(statement->needs_implicit_transaction, "have CALL IN TRANSACTIONS");
  refuse_if(statement->access == QueryAccess::kWrite && allowed == NestedAccess::kRead,
            "write here. Use a procedure that may, such as apoc.cypher.doIt");
  refuse_if(statement->access == QueryAccess::kSchema && allowed != NestedAccess::kSchema,
            "change the schema here. Use apoc.cypher.runSchema");
  caller.transaction().Require(statement->needs.rights, "The nested statement");
  return statement;
}

}  // namespace

Datum NestedResult::Row(size_t row) const {
  Entries entries;
  for (size_t i = 0; i < columns.size(); ++i)
    entries.push_back({columns[i], cells[row * columns.size() + i]});
  return Datum::Map(std::move(entries));
}

void CheckNested(Context& caller, std::string_view text, NestedAccess allowed) {
  PrepareNested(caller, text, allowed);
}

NestedResult RunNested(Context& caller, std::string_view text, const Datum& parameters,
                       NestedAccess allowed) {
  const std::shared_ptr<const Statement> statement = PrepareNested(caller, text, allowed);
  NestedResult result{statement->column_names};
  if (statement->mode == syntax::Mode::kExplain) return result;
  try {
    const std::vector<Datum> values = statement->ValuesOf(parameters);
    Execution execution(statement->plan, EngineOf(caller).options(), values, caller.transaction(),
                        caller.BeginLongWork());
    execution.context.nesting() = {&EngineOf(caller), caller.nesting().depth + 1};
    execution.context.set_statement_time(caller.statement_time());
    Pipeline pipeline(statement->plan.main, execution);
    pipeline.Start();
    while (const size_t rows = pipeline.Next()) {
      if (!result.columns.empty()) result.row_count += rows;
      for (size_t row = 0; row < rows; ++row) {
        for (const Slot slot : statement->plan.main.results)
          result.cells.push_back(execution.frame[slot][row]);
      }
    }
    if (statement->access == QueryAccess::kWrite) {
      execution.mutator.RunDeferredChecks();
      caller.NoteDeletedBy(execution.context);
    }
    result.counts = execution.summary.counts;
  } catch (const Error& error) {
    throw WithinNested(Locate(error, text));
  }
  return result;
}

size_t DropCachedPlans(Context& caller) { return EngineOf(caller).DropPlans(); }

}  // namespace nexus::cypher

#pragma once

#include <atomic>
#include "cypher/admin/command.h"
#include "cypher/planner/statistics.h"
#include "cypher/query_type.h"

namespace nexus::cypher {

// A prepared statement. It can run any number of times, and on many threads at once.
struct Statement {
  bool IsGoodFor(const GraphView& view) const {
    return view.rules_id() == rules_id && view.schema() == plan.schema && assumptions.HoldFor(view);
  }

  // The value of each parameter, in order, from the map `given`. Throws kParameterMissing.
  std::vector<Datum> ValuesOf(const Datum& given) const;

  std::string text;
  syntax::Mode mode{};
  QueryAccess access{};
  QueryType type{};
  admin::Needs needs;
  uint64_t rules_id = 0;  // Of the view that it was planned for.
  bool needs_implicit_transaction = false;
  bool procedures_commit = false;  // In an implicit transaction.
  std::vector<std::string> column_names;
  plan::Plan plan;
  plan::Assumptions assumptions;
  uint64_t size_bytes = 0;
  mutable std::atomic<bool> spent_last_allowance = false;  // For one that writes.
};

}  // namespace nexus::cypher

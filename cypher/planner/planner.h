#pragma once

#include "cypher/planner/statistics.h"

namespace nexus::cypher::plan {

// The plan takes the statement's tables and clauses. It is right for any graph with this view's
// schema, and good while the assumptions hold.
Plan MakePlan(bound::Statement& statement, const GraphView& view, Estimates& estimates,
              const Cancellation& cancellation, Assumptions& assumptions);

}  // namespace nexus::cypher::plan

#pragma once

#include "cypher/planner/planning.h"

namespace nexus::cypher::plan {

// The plan takes the statement's tables and clauses. It is right for any graph with the same
// schema, and good while the assumptions hold.
Plan MakePlan(logical::Statement& statement, Planning& planning, Assumptions& assumptions);

}  // namespace nexus::cypher::plan

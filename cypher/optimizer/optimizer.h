#pragma once

#include "cypher/planner/planning.h"

namespace nexus::cypher::optimizer {

// Rewrites the logical plan until no rule applies. The result is right for any graph with the same
// schema: statistics only choose between plans that give the same rows.
void Optimize(logical::Statement& statement, plan::Planning& planning);

}  // namespace nexus::cypher::optimizer

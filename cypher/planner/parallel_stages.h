#pragma once

#include "cypher/planner/plan.h"

namespace nexus::cypher::plan {

// Moves each run of steps that is worth several threads into a Parallel step. After dataflow.h.
void AddParallelStages(Plan& plan);

}  // namespace nexus::cypher::plan

// Cheaper ways to the same aggregates.
#pragma once

#include "cypher/planner/plan.h"

namespace nexus::cypher::plan {

// Where the rows of an Expand are only counted, makes it a Tally and weighs the counts by it.
// Before TraceDataflow.
void TallyCountedHops(Pipeline& pipeline, ExprArena& exprs);

// For Pipeline::parallel_steps: 0 unless they are worth more threads. After TraceDataflow.
size_t CountParallelSteps(const Pipeline& pipeline);

}  // namespace nexus::cypher::plan

// Optimizations of aggregation.
#pragma once

#include "cypher/planner/plan.h"

namespace nexus::cypher::plan {

// Replaces each Expand whose rows are only counted by an ExpandCount, whose result becomes the
// weight of the count. Call it before TraceDataflow.
void UseExpandCounts(Pipeline& pipeline, ExprArena& exprs);

// For Pipeline::parallel_steps: 0 unless they are worth more threads. After TraceDataflow.
size_t CountParallelSteps(const Pipeline& pipeline);

}  // namespace nexus::cypher::plan

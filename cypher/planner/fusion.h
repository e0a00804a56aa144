// Replaces runs of steps by one that does their work without making the rows between them.
#pragma once

#include "cypher/planner/plan.h"

namespace nexus::cypher::plan {

// Makes an Intersect of each Expand whose new node an ExpandInto then joins to an earlier one.
void FuseIntersections(std::vector<Step>& steps);

// For a pipeline whose rows are only counted. If it ends with a hop, and tests nothing of that but
// labels, makes that an ExpandCount, and its count the pipeline's weight.
void CountLastHop(Pipeline& pipeline);

}  // namespace nexus::cypher::plan

// Plans a pattern with a path selector: finds its more selective end, and searches from there.
#pragma once

#include "cypher/planner/pattern_planner.h"

namespace nexus::cypher::plan {

// `rows` is how many come in.
PatternPlan PlanSelection(const logical::SelectPaths& selection, double rows, Planning& planning);

}  // namespace nexus::cypher::plan

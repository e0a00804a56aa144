// Chooses where to start matching a pattern, and in what order to go on.
#pragma once

#include "cypher/planner/access_paths.h"

namespace nexus::cypher::plan {

struct PatternPlan {
  std::vector<Step> steps;
  double rows = 0;
  double cost = 0;          // In the time that one row takes to pass through a step.
  bool is_ordered = false;  // As the goal wants.
};

// `rows` is how many come in.
PatternPlan PlanPattern(const logical::Match& match, double rows,
                        const std::optional<OrderGoal>& goal, Planning& planning);

}  // namespace nexus::cypher::plan

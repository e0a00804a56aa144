// Chooses where to start matching a pattern, and in what order to go on.
#pragma once

#include "cypher/planner/access_paths.h"

namespace nexus::cypher::plan {

struct PatternPlan {
  std::vector<Step> steps;
  double rows = 0;
  bool is_ordered = false;  // As the goal wants.
};

// `rows` is how many come in.
PatternPlan PlanPattern(const bound::Match& match, double rows,
                        const std::optional<OrderGoal>& goal, Statistics& statistics,
                        ExprArena& exprs, const Cancellation& cancellation);

inline Direction Reversed(Direction direction) {
  if (direction == Direction::kBoth) return direction;
  return direction == Direction::kOutgoing ? Direction::kIncoming : Direction::kOutgoing;
}

}  // namespace nexus::cypher::plan

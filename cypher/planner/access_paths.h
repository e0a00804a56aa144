// The ways to find a pattern's node or relationship without coming from a neighbour.
#pragma once

#include "cypher/planner/order_goal.h"
#include "cypher/planner/planning.h"

namespace nexus::cypher::plan {

struct AccessPath {
  double cost() const { return startup_cost + candidates * share; }
  Step ToStep(double input_rows) const;

  Step::Body body;
  std::vector<AccessPath> branches;  // For its subplans.
  Slot slot = kNoSlot;
  std::optional<NameRef> label;  // Of its candidates.
  Slots needs;                   // What must have a value first.
  std::vector<size_t> narrowed;  // The predicates that it narrows the search by.
  std::vector<size_t> proven;    // Those that need no test after it.
  double candidates = 0;         // Its rows, if it were narrowed by none of them.
  double share = 1;              // Of those, what it is expected to give.
  double startup_cost = 0;
  bool is_ordered = false;  // As the goal wants.
};

// Adds those of a node, or with `hop` those of its relationship. `relevant` has the places of the
// predicates that use the slot.
void AddAccessPaths(Slot slot, const logical::Hop* hop, const Exprs& predicates,
                    std::span<const size_t> relevant, const std::optional<OrderGoal>& goal,
                    Planning& planning, std::vector<AccessPath>& paths);

}  // namespace nexus::cypher::plan

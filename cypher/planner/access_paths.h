// The ways to find a pattern's node or relationship without coming from a neighbour.
#pragma once

#include "cypher/planner/statistics.h"

namespace nexus::cypher::plan {

struct AccessPath {
  Step::Body body;
  Slot slot = kNoSlot;
  Slots needs;                   // What must have a value first.
  std::vector<size_t> narrowed;  // The predicates that it narrows the search by.
  std::vector<size_t> proven;    // Those that need no test after it.
  double candidates = 0;         // Its rows, if it were narrowed by none of them.
  double startup_cost = 0;
  bool is_ordered = false;  // As the goal wants.
};

// ORDER BY slot.key ... LIMIT rows.
struct OrderGoal {
  Slot slot = kNoSlot;
  NameRef key = 0;
  bool descending = false;
  double rows = 0;
};

// Adds those of a node, or with `hop` those of its relationship. `relevant` has the places of the
// predicates that use the slot.
void AddAccessPaths(Slot slot, const bound::Hop* hop, const Exprs& predicates,
                    std::span<const size_t> relevant, const std::optional<OrderGoal>& goal,
                    const Statistics& statistics, std::vector<AccessPath>& paths);

}  // namespace nexus::cypher::plan

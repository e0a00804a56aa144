#pragma once

#include "cypher/planner/statistics.h"
#include "cypher/runtime/options.h"

namespace nexus::cypher::plan {

// What the optimizer and the planner work with, for one statement.
struct Planning {
  bool Uses(Rule rule) const { return options.rules.Has(rule); }

  Statistics& statistics;
  logical::Tables& tables;
  const EngineOptions& options;
  const Cancellation& cancellation;
  // About how often the pattern in hand is matched while the graph stays the same.
  double runs = 1;
};

}  // namespace nexus::cypher::plan

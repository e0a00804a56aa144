// Which slots each step reads, fills and passes on.
#pragma once

#include "cypher/planner/plan.h"

namespace nexus::cypher::plan {

struct Footprint {
  Exprs expressions;
  Slots reads;  // A set, with what the expressions use; not what its subplans do.
  Slots fills;  // A set.
};

Footprint FootprintOf(const Step& step);

// Works out the sets of each step, and drops the paths and outputs that nothing reads.
// `ignores_repeats` says that whoever reads the results does not care how often a row comes.
// Returns the set of the pipeline's imports. With `tables`, it must have none, and steps may be
// added: see LiveSlots.
Slots TraceDataflow(Pipeline& pipeline, bool ignores_repeats, bound::Tables* tables = nullptr);

}  // namespace nexus::cypher::plan

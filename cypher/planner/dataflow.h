// Which slots each step reads, fills and passes on.
#pragma once

#include "cypher/planner/plan.h"

namespace nexus::cypher::plan {

struct SlotUsage {
  Exprs expressions;
  Slots reads;  // A set, with what the expressions use; not what its subplans do.
  Slots fills;  // A set.
};

SlotUsage SlotUsageOf(const Step& step);

// Works out the sets of each step, and drops the paths and outputs that nothing reads.
// `ignores_duplicates` says that duplicate rows make no difference to the consumer of the results.
// Returns the set of the pipeline's imports. With `tables`, it must have none, and steps may be
// added: see LiveSlots.
Slots TraceDataflow(Pipeline& pipeline, bool ignores_duplicates, bound::Tables* tables = nullptr);

}  // namespace nexus::cypher::plan

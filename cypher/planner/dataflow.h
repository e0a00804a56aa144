// Which slots each step reads, fills and passes on.
#pragma once

#include "cypher/planner/planning.h"

namespace nexus::cypher::plan {

struct SlotUsage {
  Exprs expressions;
  Slots reads;  // A set, with what the expressions use; not what its subplans do.
  Slots fills;  // A set.
};

SlotUsage SlotUsageOf(const Step& step);

// The positions of the statement's subqueries that its own expressions run, ascending.
std::vector<uint32_t> SubqueriesOf(const Step& step);

// Whether the steps before it must keep the order in which an index gave their rows.
bool ReliesOnIndexOrder(const Step& step);
// Whether what it makes of a row has nothing to do with the other rows.
bool TakesRowsSingly(const Step& step);

// Works out the sets of each step and the imports, and drops the paths and outputs that nothing
// reads. Gives an origin to each subplan that can run for a batch of rows. It may add steps: see
// LiveSlots.
void TraceStatement(Pipeline& pipeline, Planning& planning);
void TraceSubquery(Pipeline& pipeline, logical::Use use, Planning& planning);

}  // namespace nexus::cypher::plan

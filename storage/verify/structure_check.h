// Checks records, pointers, chains, counts and indexes, in one pass over each file.
//
// Following every chain would be a random read for each link. Instead each node has a sum, to which
// a relationship adds a keyed hash of its own address, and from which each pointer of that node's
// chain takes that of its target. At 0, every relationship has exactly one pointer to it. If all of
// them point downwards there is no cycle either; other chains are followed. The indexes are
// compared with the records by such sums too.
#pragma once

#include "base/scheduler/cancellation.h"
#include "storage/file/verify_report.h"
#include "storage/graph/graph_state.h"

namespace nexus {

// A label that has no set is not compared, and nor are the adjacency lists and the B+trees without
// `with_paged_indexes`. Returns whether the records and the trees are sound enough to be compared.
bool CheckStructure(const GraphState& state, bool with_paged_indexes,
                    const Cancellation& cancellation, VerifyReport& report);

}  // namespace nexus

#pragma once

#include "base/scheduler/cancellation.h"
#include "storage/file/verify_report.h"
#include "storage/graph/graph_state.h"

namespace nexus {

// Checks the trees of the range indexes, and that each lists what the stores hold. The stores must
// have passed their checks.
void CheckRangeIndexes(const GraphState& state, const Cancellation& cancellation,
                       VerifyReport& report);

}  // namespace nexus

// Copies one state into a new database, with an id and a data key of its own. The pages and the
// saved indexes are copied as they are. Vector indexes are built again once the copy is opened.
#pragma once

#include "base/options/database_options.h"
#include "base/scheduler/cancellation.h"
#include "base/scheduler/pacer.h"
#include "storage/graph/graph_state.h"

namespace nexus {

// The state must be durable, and the directory new. After a failure, the caller removes that.
void WriteClone(const GraphState& state, const DatabaseOptions& target, Pacer pacer,
                const Cancellation& cancellation);

}  // namespace nexus

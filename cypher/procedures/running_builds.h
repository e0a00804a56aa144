#pragma once

#include "storage/graph/graph_view.h"

namespace nexus::cypher {

// The indexes and constraints that other transactions are building, as far as the view can describe
// them. Under access rules there are none.
std::vector<std::shared_ptr<UpkeepJob>> RunningBuilds(const GraphView& view);

}  // namespace nexus::cypher

#pragma once

#include "storage/graph/graph_state.h"

namespace nexus {

// Gives the disk back what a bulk load that did not commit wrote past the ends of the paged files.
// For the holder of the writer, while no checkpoint runs.
void ReleaseUnusedPages(const DataDirectory& directory, const GraphState& head);

}  // namespace nexus

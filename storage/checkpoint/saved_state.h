// A graph's state to its catalog and back, but for the indexes.
#pragma once

#include "storage/graph/graph_state.h"

namespace nexus {

// Brings the catalog of an earlier state up to this one.
void DescribeState(const GraphState& state, Catalog& catalog);

// Throws kDataDamaged if a store is missing.
std::shared_ptr<GraphState> OpenStores(const DataDirectory& directory, const Catalog& catalog,
                                       const PageFileOpener& open, std::shared_ptr<Pager> pager);

}  // namespace nexus

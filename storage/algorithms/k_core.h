#pragma once

#include "storage/algorithms/compact_graph.h"

namespace nexus::algorithms {

// For each vertex, the greatest k for which it lies in a subgraph whose degrees are all k or more.
// The graph must be undirected. Each listed edge adds to the degree, and weights are ignored.
Array<int64_t> CoreNumbers(const Edges& graph, Meter& meter);

}  // namespace nexus::algorithms

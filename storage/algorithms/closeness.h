#pragma once

#include "storage/algorithms/compact_graph.h"

namespace nexus::algorithms {

// For each vertex, 1 over the mean number of hops to it from the vertices that can reach it, or 0
// if none can. Wasserman and Faust multiply that by the share of all other vertices that those are.
// Weights are ignored.
Array<double> Closeness(const Edges& graph, bool uses_wasserman_faust, Meter& meter);

}  // namespace nexus::algorithms

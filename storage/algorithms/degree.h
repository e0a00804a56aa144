#pragma once

#include "storage/algorithms/projection.h"

namespace nexus::algorithms {

// The total weight of each vertex's edges.
Array<double> Degrees(const Edges& graph, Meter& meter);

// Likewise for the subgraph's nodes. Where it can, it reads the degrees that the store keeps.
Array<double> Degrees(const Subgraph& subgraph, const Numbering& numbering, Meter& meter);

}  // namespace nexus::algorithms

#pragma once

#include "storage/algorithms/meter.h"
#include "storage/algorithms/subgraph.h"

namespace nexus::algorithms {

// `relationships[i]` joins `nodes[i]` and `nodes[i + 1]`.
struct WeightedPath {
  Array<NodeId> nodes;
  Array<RelId> relationships;
  double cost = 0;
};

// A path of the least total weight, if there is any. It reads only what lies nearer to the source
// than the target does, and the relationships that leave that.
std::optional<WeightedPath> FindCheapestPath(const Subgraph& subgraph, NodeId source, NodeId target,
                                             Meter& meter);

}  // namespace nexus::algorithms

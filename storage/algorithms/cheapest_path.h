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

// A lower bound on the cost from a node to the target.
using CostEstimate = std::function<double(NodeId node)>;

// A path of the least total weight, if there is any. It reads only what lies nearer to the source
// than the target does, and the relationships that leave that. An estimate narrows that further.
std::optional<WeightedPath> FindCheapestPath(const Subgraph& subgraph, NodeId source, NodeId target,
                                             Meter& meter, const CostEstimate& estimate = {});

}  // namespace nexus::algorithms

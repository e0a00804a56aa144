#pragma once

#include "storage/algorithms/dijkstra.h"

namespace nexus::algorithms {

// Up to `count` of the cheapest paths that repeat no vertex, the cheapest first. Parallel edges
// make different paths.
Array<Route> CheapestRoutes(const Edges& graph, Vertex source, Vertex target, uint64_t count,
                            Meter& meter);

}  // namespace nexus::algorithms

#pragma once

#include "storage/algorithms/cheapest_path.h"
#include "storage/algorithms/dijkstra.h"

namespace nexus::algorithms {

// In degrees.
struct GeoPosition {
  double latitude = 0;
  double longitude = 0;
};

// The estimate of A*: the great-circle distance to the target, times the least that a kilometre
// costs. If a path costs less than that, the path that is found may not be the cheapest. A position
// that is not finite gives the estimate 0.
double EstimateCost(GeoPosition from, GeoPosition to, double cost_per_kilometer);

// A path from the source to the target, if there is any. `position_of` takes a vertex.
std::optional<Route> AStar(const Edges& graph, Vertex source, Vertex target,
                           absl::FunctionRef<GeoPosition(Vertex)> position_of,
                           double cost_per_kilometer, Meter& meter);

struct StoredPositions {
  std::optional<KeyId> latitude_key;
  std::optional<KeyId> longitude_key;
  double cost_per_kilometer = 1;
};

// Likewise on the store, of which it reads only what it explores.
std::optional<WeightedPath> AStar(const Subgraph& subgraph, NodeId source, NodeId target,
                                  const StoredPositions& positions, Meter& meter);

}  // namespace nexus::algorithms

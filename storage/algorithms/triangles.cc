#include "storage/algorithms/triangles.h"

#include <algorithm>

namespace nexus::algorithms {

// Each edge is kept at its end of lower degree, which leaves no vertex more than about the square
// root of all edges, and finds each triangle once.
Array<Triangles> CountTriangles(const CompactGraph& graph, Meter& meter) {
  auto triangles = meter.NewArray<Triangles>(graph.size());
  auto seen_from = meter.NewArray<Vertex>(graph.size(), kNoVertex);
  const auto rank = [&](Vertex vertex) {
    return std::pair(graph.TargetsOf(vertex).size(), vertex);
  };

  CompactGraph upward(meter);
  upward.offsets.reserve(graph.offsets.size());
  upward.targets.reserve(graph.targets.size() / 2);
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    graph.ForEachEdge(vertex, meter, [&](Vertex target, double) {
      if (target == vertex || std::exchange(seen_from[target], vertex) == vertex) return;
      ++triangles[vertex].neighbors;
      if (rank(target) > rank(vertex)) upward.targets.push_back(target);
    });
    upward.offsets.push_back(upward.targets.size());
  }

  std::ranges::fill(seen_from, kNoVertex);
  for (Vertex first = 0; first < graph.size(); ++first) {
    upward.ForEachEdge(first, meter, [&](Vertex target, double) { seen_from[target] = first; });
    for (const Vertex second : upward.TargetsOf(first)) {
      upward.ForEachEdge(second, meter, [&](Vertex third, double) {
        if (seen_from[third] != first) return;
        for (const Vertex corner : {first, second, third}) ++triangles[corner].count;
      });
    }
  }
  return triangles;
}

}  // namespace nexus::algorithms

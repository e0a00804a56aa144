// A subgraph as compact arrays, which the whole-graph algorithms run on.
#pragma once

#include <span>

#include "storage/algorithms/meter.h"
#include "storage/algorithms/subgraph.h"

namespace nexus::algorithms {

// Numbered from 0 without gaps.
using Vertex = uint32_t;
inline constexpr Vertex kNoVertex = UINT32_MAX;

// The edges of vertex `v` are those from `offsets[v]` up to `offsets[v + 1]`. In an undirected
// graph an edge is listed at both ends, and a self-loop once.
struct CompactGraph {
  explicit CompactGraph(const Meter& meter)
      : offsets(meter.NewArray<uint64_t>(1)), targets(meter.memory()), weights(meter.memory()) {}

  Vertex size() const { return offsets.size() - 1; }
  std::span<const Vertex> TargetsOf(Vertex vertex) const {
    return {targets.data() + offsets[vertex], targets.data() + offsets[vertex + 1]};
  }

  // Calls visit(target, weight) for each.
  template <typename Visitor>
  void ForEachEdge(Vertex vertex, Meter& meter, Visitor visit) const {
    const uint64_t end = offsets[vertex + 1];
    meter.Tick(1 + end - offsets[vertex]);
    for (uint64_t edge = offsets[vertex]; edge < end; ++edge) {
      visit(targets[edge], weights.empty() ? 1.0 : weights[edge]);
    }
  }

  Array<uint64_t> offsets;
  Array<Vertex> targets;
  Array<double> weights;  // Empty if each is 1.
};

struct Projection {
  Array<NodeId> nodes;  // By vertex, and ascending.
  CompactGraph graph;
};

// Direction::kBoth makes the graph undirected.
Projection Project(const Subgraph& subgraph, Meter& meter);

// Gives each group of equally marked vertices its lowest vertex as its mark. Marks must be less
// than the number of vertices.
void NameGroupsByLowestVertex(Array<Vertex>& marks, Meter& meter);

}  // namespace nexus::algorithms

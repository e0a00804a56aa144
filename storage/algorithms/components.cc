#include "storage/algorithms/components.h"

#include <algorithm>
#include <numeric>

namespace nexus::algorithms {

// Union-find with path halving. No parent is higher than its child.
Array<Vertex> WeakComponents(const Edges& graph, Meter& meter) {
  auto parents = meter.NewArray<Vertex>(graph.size());
  std::iota(parents.begin(), parents.end(), 0);
  const auto root = [&](Vertex vertex) {
    while (parents[vertex] != vertex) {
      parents[vertex] = parents[parents[vertex]];
      vertex = parents[vertex];
    }
    return vertex;
  };
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    graph.ForEachEdge(vertex, meter, [&](Vertex target, double) {
      const Vertex one = root(vertex);
      const Vertex other = root(target);
      parents[std::max(one, other)] = std::min(one, other);
    });
  }
  for (Vertex& parent : parents) parent = parents[parent];
  return parents;
}

// Tarjan's algorithm, with a stack of its own: a path may be as long as the graph.
Array<Vertex> StrongComponents(const Edges& graph, Meter& meter) {
  struct Visit {
    Vertex vertex;
    Vertex earliest_reached;  // As an arrival.
    uint64_t next_edge;
  };
  auto components = meter.NewArray<Vertex>(graph.size(), kNoVertex);
  auto arrivals = meter.NewArray<Vertex>(graph.size(), kNoVertex);
  auto unplaced = meter.NewArray<Vertex>();
  auto path = meter.NewArray<Visit>();
  Vertex arrival_count = 0;
  const auto enter = [&](Vertex vertex) {
    arrivals[vertex] = arrival_count++;
    unplaced.push_back(vertex);
    path.push_back({vertex, arrivals[vertex], graph.offsets[vertex]});
  };
  const auto leave = [&] {
    const Visit visit = path.back();
    path.pop_back();
    if (visit.earliest_reached < arrivals[visit.vertex]) {
      path.back().earliest_reached = std::min(path.back().earliest_reached, visit.earliest_reached);
      return;
    }
    for (; components[visit.vertex] == kNoVertex; unplaced.pop_back()) {
      components[unplaced.back()] = visit.vertex;
    }
  };

  for (Vertex start = 0; start < graph.size(); ++start) {
    if (arrivals[start] == kNoVertex) enter(start);
    for (; !path.empty(); meter.Tick()) {
      Visit& visit = path.back();
      if (visit.next_edge == graph.offsets[visit.vertex + 1]) {
        leave();
      } else if (const Vertex next = graph.targets[visit.next_edge++];
                 arrivals[next] == kNoVertex) {
        enter(next);
      } else if (components[next] == kNoVertex) {
        visit.earliest_reached = std::min(visit.earliest_reached, arrivals[next]);
      }
    }
  }
  NameGroupsByLowestVertex(components, meter);
  return components;
}

}  // namespace nexus::algorithms

#include "storage/algorithms/components.h"

#include <algorithm>
#include <array>
#include <atomic>

namespace nexus::algorithms {

namespace {

// Union-find with path halving, for many threads at once. No parent is higher than its child, so
// whatever parent a thread reads leads to the root, and the outcome has no races in it.
class DisjointSets {
 public:
  DisjointSets(Vertex size, const Meter& meter) : parents_(AllVertices(size, meter)) {}

  void Join(Vertex one, Vertex other) {
    if (ParentOf(one) == ParentOf(other)) return;
    while ((one = RootOf(one)) != (other = RootOf(other))) {
      if (one < other) std::swap(one, other);
      if (std::atomic_ref(parents_[one])
              .compare_exchange_weak(one, other, std::memory_order_relaxed))
        return;
    }
  }

  // By vertex. The threads must have ended.
  Array<Vertex> Roots() && {
    for (Vertex& parent : parents_) parent = parents_[parent];
    return std::move(parents_);
  }

 private:
  Vertex ParentOf(Vertex vertex) {
    return std::atomic_ref(parents_[vertex]).load(std::memory_order_relaxed);
  }

  Vertex RootOf(Vertex vertex) {
    for (;;) {
      const Vertex parent = ParentOf(vertex);
      const Vertex above = ParentOf(parent);
      if (above == parent) return parent;
      std::atomic_ref(parents_[vertex]).store(above, std::memory_order_relaxed);
      vertex = above;
    }
  }

  Array<Vertex> parents_;
};

}  // namespace

Array<Vertex> WeakComponents(const Edges& graph, Meter& meter) {
  DisjointSets sets(graph.size(), meter);
  meter.ForEachMorsel(graph.size(), kVerticesPerMorsel, [&](const Meter::Morsel& morsel) {
    for (Vertex vertex = morsel.first; vertex < morsel.end; ++vertex)
      graph.ForEachEdge(vertex, morsel.meter,
                        [&](Vertex target, double) { sets.Join(vertex, target); });
  });
  return std::move(sets).Roots();
}

Array<Vertex> WeakComponents(const Subgraph& subgraph, const Numbering& numbering, Meter& meter) {
  const std::span<const NodeId> nodes = numbering.nodes;
  DisjointSets sets(nodes.size(), meter);
  meter.ForEachMorsel(
      nodes.size(), MorselSizeForReading(subgraph.view, nodes.size()),
      [&](const Meter::Morsel& morsel) {
        const std::span<const NodeId> part = nodes.subspan(morsel.first, morsel.end - morsel.first);
        std::array<uint32_t, 1024> sources;
        std::array<NodeId, sources.size()> ends;
        for (adjacency::HopPosition position; position.source < part.size();) {
          const size_t count = subgraph.view.ReadHops(
              part, Direction::kOutgoing, subgraph.type_filter(), position, {sources, ends.data()});
          for (size_t i = 0; i < count; ++i) {
            const Vertex target = numbering.vertices.at(Raw(ends[i]));
            if (target != kNoVertex) sets.Join(morsel.first + sources[i], target);
          }
          morsel.meter.Tick(1 + count);
        }
      });
  return std::move(sets).Roots();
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

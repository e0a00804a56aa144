#include "storage/algorithms/projection.h"

#include <array>
#include <numeric>

namespace nexus::algorithms {
namespace {

constexpr size_t kBatchSize = 1024;

// Calls visit(node) for each node that `read(from, out)` lists.
template <typename Read, typename Visitor>
void ForEachListed(Meter& meter, Read read, Visitor visit) {
  std::array<NodeId, kBatchSize> batch;
  for (NodeId from{0}; const size_t count = read(from, std::span(batch));) {
    for (const NodeId node : std::span(batch).first(count)) visit(node);
    from = NodeId{Raw(batch[count - 1]) + 1};
    meter.Tick(count);
  }
}

// Fills `nodes`, and returns each node id's vertex.
Array<Vertex> NumberNodes(const Subgraph& subgraph, Array<NodeId>& nodes, Meter& meter) {
  const GraphView& view = subgraph.view;
  auto vertices = meter.NewArray<Vertex>(SlotCount<NodeRecord>(view.state().pages), kNoVertex);
  size_t count = 0;
  const auto choose = [&](NodeId node) {
    count += std::exchange(vertices[Raw(node)], 0) == kNoVertex ? 1 : 0;
  };
  if (subgraph.labels) {
    for (const LabelId label : *subgraph.labels) {
      ForEachListed(
          meter, [&](NodeId from, auto out) { return view.ReadNodes(label, from, out); }, choose);
    }
  } else {
    ForEachListed(meter, [&](NodeId from, auto out) { return view.ReadNodes(from, out); }, choose);
  }
  nodes.reserve(count);
  for (uint64_t id = 0; id < vertices.size(); ++id) {
    if (vertices[id] == kNoVertex) continue;
    vertices[id] = nodes.size();
    nodes.push_back(NodeId{id});
  }
  meter.Tick(vertices.size());
  return vertices;
}

uint64_t MostEdges(const Subgraph& subgraph, std::span<const NodeId> nodes, Meter& meter) {
  const GraphView& view = subgraph.view;
  uint64_t count = 0;
  if (!view.is_restricted() && nodes.size() == view.node_count()) {
    for (uint32_t type = 0; type < view.state().Names(NameKind::kType).size(); ++type) {
      if (subgraph.type_filter().Matches(TypeId{type}))
        count += view.CountRelationships(TypeId{type});
    }
    return subgraph.direction == Direction::kBoth ? 2 * count : count;
  }
  for (const NodeId node : nodes) {
    count += view.Degree(node, subgraph.direction, subgraph.type_filter());
    meter.Tick();
  }
  return count;
}

}  // namespace

Projection Project(const Subgraph& subgraph, Meter& meter) {
  Projection projection{meter.NewArray<NodeId>(), CompactGraph(meter)};
  const Array<Vertex> vertices = NumberNodes(subgraph, projection.nodes, meter);
  const bool is_weighted = subgraph.weight_key || subgraph.default_weight;

  const GraphView& view = subgraph.view;
  const std::span<const NodeId> nodes = projection.nodes;
  CompactGraph& graph = projection.graph;
  graph.offsets.resize(nodes.size() + 1);
  // Until the end, `offsets[v + 1]` counts the edges of `v` alone.
  const std::span<uint64_t> degrees = std::span(graph.offsets).subspan(1);
  const uint64_t most_edges = MostEdges(subgraph, nodes, meter);
  graph.targets.reserve(most_edges);
  graph.weights.reserve(is_weighted ? most_edges : 0);

  std::array<uint32_t, kBatchSize> sources;
  std::array<NodeId, kBatchSize> ends;
  std::array<RelId, kBatchSize> relationships;
  const adjacency::Hops hops{sources, ends.data(), is_weighted ? relationships.data() : nullptr};
  for (adjacency::HopPosition position; position.source < nodes.size();) {
    const size_t count =
        view.ReadHops(nodes, subgraph.direction, subgraph.type_filter(), position, hops);
    for (size_t i = 0; i < count; ++i) {
      const Vertex target = vertices.at(Raw(ends[i]));
      if (target == kNoVertex) continue;
      ++degrees[sources[i]];
      graph.targets.push_back(target);
      if (is_weighted) graph.weights.push_back(subgraph.WeightOf(relationships[i]));
    }
    meter.Tick(count);
  }
  std::inclusive_scan(degrees.begin(), degrees.end(), degrees.begin());
  return projection;
}

void NameGroupsByLowestVertex(Array<Vertex>& marks, Meter& meter) {
  auto lowest = meter.NewArray<Vertex>(marks.size(), kNoVertex);
  for (Vertex vertex = 0; vertex < marks.size(); ++vertex) {
    Vertex& name = lowest[marks[vertex]];
    if (name == kNoVertex) name = vertex;
    marks[vertex] = name;
    meter.Tick();
  }
}

}  // namespace nexus::algorithms

#include "storage/algorithms/projection.h"

#include <array>

namespace nexus::algorithms {
namespace {

// Calls visit(node) for each node that `read(from, out)` lists.
template <typename Read, typename Visitor>
void ForEachListed(Meter& meter, Read read, Visitor visit) {
  std::array<NodeId, 1024> batch;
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

}  // namespace

Projection Project(const Subgraph& subgraph, Meter& meter) {
  Projection projection{meter.NewArray<NodeId>(), CompactGraph(meter)};
  const Array<Vertex> vertices = NumberNodes(subgraph, projection.nodes, meter);
  const bool is_weighted = subgraph.weight_key || subgraph.default_weight;

  uint64_t most_edges = 0;
  for (const NodeId node : projection.nodes) {
    most_edges += subgraph.view.Degree(node, subgraph.direction, subgraph.type_filter());
    meter.Tick();
  }
  CompactGraph& graph = projection.graph;
  graph.offsets.reserve(projection.nodes.size() + 1);
  graph.targets.reserve(most_edges);
  graph.weights.reserve(is_weighted ? most_edges : 0);

  const auto add = [&](const Neighbor& neighbor) {
    meter.Tick();
    const Vertex target = vertices.at(Raw(neighbor.node));
    if (target == kNoVertex) return;
    graph.targets.push_back(target);
    if (is_weighted) graph.weights.push_back(subgraph.WeightOf(neighbor.relationship));
  };
  for (const NodeId node : projection.nodes) {
    subgraph.view.ForEachNeighbor(node, subgraph.direction, subgraph.type_filter(), add);
    graph.offsets.push_back(graph.targets.size());
    meter.Tick();
  }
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

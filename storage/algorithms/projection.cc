#include "storage/algorithms/projection.h"

#include <array>
#include <atomic>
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

// Lists each self-loop twice, in an array that runs beside the graph's edges.
template <typename T>
Array<T> WithSelfLoopsRepeated(const Array<T>& values, const Edges& graph, uint64_t self_loops,
                               Meter& meter) {
  auto repeated = meter.NewArray<T>();
  if (values.empty()) return repeated;
  repeated.reserve(values.size() + self_loops);
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    const T* value = values.data() + graph.offsets[vertex];
    graph.ForEachEdge(vertex, meter, [&](Vertex target, double) {
      if (target == vertex) repeated.push_back(*value);
      repeated.push_back(*value++);
    });
  }
  return repeated;
}

void RepeatSelfLoops(CompactGraph& graph, Array<RelId>* relationships, Array<uint64_t>& degrees,
                     uint64_t self_loops, Meter& meter) {
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex)
    degrees[vertex] += std::ranges::count(graph.TargetsOf(vertex), vertex);
  if (relationships != nullptr)
    *relationships = WithSelfLoopsRepeated(*relationships, graph, self_loops, meter);
  graph.weights = WithSelfLoopsRepeated(graph.weights, graph, self_loops, meter);
  graph.targets = WithSelfLoopsRepeated(graph.targets, graph, self_loops, meter);
  std::inclusive_scan(degrees.begin(), degrees.end(), graph.offsets.begin() + 1);
}

}  // namespace

Numbering NumberNodes(const Subgraph& subgraph, Meter& meter) {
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
  auto nodes = meter.NewArray<NodeId>();
  nodes.reserve(count);
  for (uint64_t id = 0; id < vertices.size(); ++id) {
    if (vertices[id] == kNoVertex) continue;
    vertices[id] = nodes.size();
    nodes.push_back(NodeId{id});
  }
  meter.Tick(vertices.size());
  return {std::move(nodes), std::move(vertices)};
}

// The stored degrees leave room for every edge, so the threads can fill the arrays in place.
CompactGraph ProjectEdges(const Subgraph& subgraph, const Numbering& numbering, Meter& meter,
                          Array<RelId>* relationships) {
  const GraphView& view = subgraph.view;
  const std::span<const NodeId> nodes = numbering.nodes;
  const size_t morsel_size = MorselSizeForReading(view, nodes.size());
  CompactGraph graph(meter);
  graph.offsets.resize(nodes.size() + 1);
  meter.ForEachMorsel(nodes.size(), morsel_size, [&](const Meter::Morsel& morsel) {
    for (size_t first = morsel.first; first < morsel.end; first += kBatchSize) {
      const size_t count = std::min(kBatchSize, morsel.end - first);
      view.ReadDegrees(nodes.subspan(first, count), subgraph.direction, subgraph.type_filter(),
                       std::span(graph.offsets).subspan(first + 1, count));
      morsel.meter.Tick(count);
    }
  });
  std::inclusive_scan(graph.offsets.begin(), graph.offsets.end(), graph.offsets.begin());
  const uint64_t most_edges = graph.offsets.back();
  const bool is_weighted = subgraph.weight_key || subgraph.default_weight;
  graph.targets.resize(most_edges);
  graph.weights.resize(is_weighted ? most_edges : 0);
  if (relationships != nullptr) relationships->resize(most_edges);

  auto degrees = meter.NewArray<uint64_t>(nodes.size());
  std::atomic<uint64_t> edge_count = 0;
  std::atomic<uint64_t> self_loops = 0;
  meter.ForEachMorsel(nodes.size(), morsel_size, [&](const Meter::Morsel& morsel) {
    const std::span<const NodeId> part = nodes.subspan(morsel.first, morsel.end - morsel.first);
    std::array<uint32_t, kBatchSize> sources;
    std::array<NodeId, kBatchSize> ends;
    std::array<RelId, kBatchSize> ids;
    const bool needs_ids = is_weighted || relationships != nullptr;
    const adjacency::Hops hops{sources, ends.data(), needs_ids ? ids.data() : nullptr};
    CachedNumbers weights = subgraph.CachedWeights();
    uint64_t own_edges = 0;
    uint64_t own_self_loops = 0;
    for (adjacency::HopPosition position; position.source < part.size();) {
      const size_t count =
          view.ReadHops(part, subgraph.direction, subgraph.type_filter(), position, hops);
      if (subgraph.weight_key) weights.Prefetch(view, std::span(ids).first(count));
      for (size_t i = 0; i < count; ++i) {
        const Vertex target = numbering.vertices.at(Raw(ends[i]));
        if (target == kNoVertex) continue;
        const size_t source = morsel.first + sources[i];
        const uint64_t edge = graph.offsets[source] + degrees[source]++;
        if (edge >= graph.offsets[source + 1]) [[unlikely]] {
          throw Error(ErrorCode::kDataDamaged, "Node {} has more relationships than its degree.",
                      nodes[source]);
        }
        graph.targets[edge] = target;
        if (is_weighted) graph.weights[edge] = subgraph.WeightOf(ids[i], weights);
        if (relationships != nullptr) (*relationships)[edge] = ids[i];
        ++own_edges;
        own_self_loops += target == source ? 1 : 0;
      }
      morsel.meter.Tick(count);
    }
    edge_count += own_edges;
    self_loops += own_self_loops;
  });
  if (edge_count < most_edges) {
    if (relationships != nullptr) CloseGaps(*relationships, graph.offsets, degrees);
    CloseGaps(graph, degrees);
  }
  if (subgraph.repeats_self_loops && subgraph.direction == Direction::kBoth && self_loops > 0)
    RepeatSelfLoops(graph, relationships, degrees, self_loops, meter);
  return graph;
}

Projection Project(const Subgraph& subgraph, Meter& meter, Array<RelId>* relationships) {
  Numbering numbering = NumberNodes(subgraph, meter);
  CompactGraph graph = ProjectEdges(subgraph, numbering, meter, relationships);
  return {std::move(numbering.nodes), std::move(graph)};
}

Vertex FindVertex(Borrowed<NodeId> nodes, NodeId node) {
  if (Raw(node) < nodes.size() && nodes[Raw(node)] == node) return Raw(node);
  const auto found = std::ranges::lower_bound(nodes, node);
  return found != nodes.end() && *found == node ? found - nodes.begin() : kNoVertex;
}

size_t MorselSizeForReading(const GraphView& view, size_t count) {
  return view.state().pages.is_draft() ? count + 1 : kVerticesPerMorsel;
}

}  // namespace nexus::algorithms

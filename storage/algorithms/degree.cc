#include "storage/algorithms/degree.h"

#include <array>

namespace nexus::algorithms {

Array<double> Degrees(const Edges& graph, Meter& meter) {
  auto degrees = meter.NewArray<double>(graph.size());
  meter.ForEachMorsel(graph.size(), 8 * kVerticesPerMorsel, [&](const Meter::Morsel& morsel) {
    for (Vertex vertex = morsel.first; vertex < morsel.end; ++vertex) {
      double total = 0;
      if (graph.weights.empty()) {
        total = static_cast<double>(graph.DegreeOf(vertex));
        morsel.meter.Tick();
      } else {
        graph.ForEachEdge(vertex, morsel.meter, [&](Vertex, double weight) { total += weight; });
      }
      degrees[vertex] = total;
    }
  });
  return degrees;
}

Array<double> Degrees(const Subgraph& subgraph, const Numbering& numbering, Meter& meter) {
  const GraphView& view = subgraph.view;
  const std::span<const NodeId> nodes = numbering.nodes;
  if (subgraph.weight_key || subgraph.default_weight ||
      (subgraph.labels && nodes.size() != view.node_count()))
    return Degrees(ProjectEdges(subgraph, numbering, meter), meter);

  std::vector<Direction> directions{subgraph.direction};
  if (subgraph.direction == Direction::kBoth && subgraph.repeats_self_loops)
    directions = {Direction::kOutgoing, Direction::kIncoming};
  auto degrees = meter.NewArray<double>(nodes.size());
  const size_t morsel_size = MorselSizeForReading(view, nodes.size());
  meter.ForEachMorsel(nodes.size(), morsel_size, [&](const Meter::Morsel& morsel) {
    std::array<uint64_t, 256> counts;
    for (size_t first = morsel.first; first < morsel.end; first += counts.size()) {
      const size_t count = std::min(counts.size(), morsel.end - first);
      for (const Direction direction : directions) {
        view.ReadDegrees(nodes.subspan(first, count), direction, subgraph.type_filter(),
                         std::span(counts).first(count));
        for (size_t i = 0; i < count; ++i) degrees[first + i] += static_cast<double>(counts[i]);
      }
      morsel.meter.Tick(count);
    }
  });
  return degrees;
}

}  // namespace nexus::algorithms

#include "storage/algorithms/page_rank.h"

#include <cmath>

namespace nexus::algorithms {

Array<double> PageRank(const CompactGraph& graph, const PageRankOptions& options, Meter& meter) {
  const Vertex size = graph.size();
  if (size == 0) return meter.NewArray<double>();
  auto scores = meter.NewArray<double>(size, 1.0 / size);
  auto received = meter.NewArray<double>(size);
  auto outgoing = meter.NewArray<double>(size);
  for (Vertex vertex = 0; vertex < size; ++vertex) {
    graph.ForEachEdge(vertex, meter, [&](Vertex, double weight) { outgoing[vertex] += weight; });
  }

  const double damping = options.damping_factor;
  for (uint64_t iteration = 0; iteration < options.max_iterations; ++iteration) {
    double stranded = 0;
    for (Vertex vertex = 0; vertex < size; ++vertex) {
      const double score = scores[vertex];
      const double total = outgoing[vertex];
      if (total == 0) {
        stranded += score;
        continue;
      }
      graph.ForEachEdge(vertex, meter, [&](Vertex target, double weight) {
        received[target] += score * (weight / total);
      });
    }
    const double base = (1 - damping + damping * stranded) / size;
    double change = 0;
    for (Vertex vertex = 0; vertex < size; ++vertex) {
      const double score = base + damping * std::exchange(received[vertex], 0);
      change += std::abs(score - std::exchange(scores[vertex], score));
    }
    meter.Tick(size);
    if (change <= options.tolerance) break;
  }
  return scores;
}

}  // namespace nexus::algorithms

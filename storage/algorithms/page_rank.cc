#include "storage/algorithms/page_rank.h"

#include <algorithm>
#include <cmath>

namespace nexus::algorithms {
namespace {

// For each edge, the vertex that it leaves.
Array<Vertex> SourcesOf(const CompactGraph& graph, Meter& meter) {
  auto sources = meter.NewArray<Vertex>();
  sources.reserve(graph.targets.size());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    sources.insert(sources.end(), graph.TargetsOf(vertex).size(), vertex);
    meter.Tick();
  }
  return sources;
}

// One flat loop: with one for each vertex, the processor would guess wrong where most of them end.
void Spread(const CompactGraph& graph, const Array<Vertex>& sources, const Array<double>& shares,
            Array<double>& received, Meter& meter) {
  constexpr size_t kEdgesPerTick = 4096;
  for (size_t first = 0; first < sources.size(); first += kEdgesPerTick) {
    const size_t end = std::min(sources.size(), first + kEdgesPerTick);
    for (size_t edge = first; edge < end; ++edge) {
      received[graph.targets[edge]] += shares[sources[edge]];
    }
    meter.Tick(end - first);
  }
}

// It divides the weights, as a score over a tiny total could overflow.
void SpreadByWeight(const CompactGraph& graph, const Array<double>& scores,
                    const Array<double>& outgoing, Array<double>& received, Meter& meter) {
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    const double score = scores[vertex];
    const double total = outgoing[vertex];
    if (total == 0) continue;
    graph.ForEachEdge(vertex, meter, [&](Vertex target, double weight) {
      received[target] += score * (weight / total);
    });
  }
}

}  // namespace

Array<double> PageRank(const CompactGraph& graph, const PageRankOptions& options, Meter& meter) {
  const Vertex size = graph.size();
  if (size == 0) return meter.NewArray<double>();
  auto scores = meter.NewArray<double>(size, 1.0 / size);
  auto received = meter.NewArray<double>(size);
  auto shares = meter.NewArray<double>(size);
  auto outgoing = meter.NewArray<double>(size);
  for (Vertex vertex = 0; vertex < size; ++vertex) {
    graph.ForEachEdge(vertex, meter, [&](Vertex, double weight) { outgoing[vertex] += weight; });
  }

  const Array<Vertex> sources =
      graph.weights.empty() ? SourcesOf(graph, meter) : meter.NewArray<Vertex>();

  const double damping = options.damping_factor;
  for (uint64_t iteration = 0; iteration < options.max_iterations; ++iteration) {
    double stranded = 0;
    for (Vertex vertex = 0; vertex < size; ++vertex) {
      shares[vertex] = outgoing[vertex] > 0 ? scores[vertex] / outgoing[vertex] : 0;
      stranded += outgoing[vertex] > 0 ? 0 : scores[vertex];
    }
    graph.weights.empty() ? Spread(graph, sources, shares, received, meter)
                          : SpreadByWeight(graph, scores, outgoing, received, meter);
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

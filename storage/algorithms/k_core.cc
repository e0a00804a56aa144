#include "storage/algorithms/k_core.h"

#include <atomic>

namespace nexus::algorithms {

// For each k in turn, it removes the vertices of degree k, and those whose degree falls to k by
// that. The order of the removals makes no difference.
Array<int64_t> CoreNumbers(const Edges& graph, Meter& meter) {
  auto degrees = meter.NewArray<int64_t>(graph.size());
  auto cores = meter.NewArray<int64_t>(graph.size());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex)
    degrees[vertex] = static_cast<int64_t>(graph.DegreeOf(vertex));
  Array<Vertex> left = AllVertices(graph.size(), meter);
  auto removed = meter.NewArray<Vertex>(size_t{graph.size()} + 1);
  // Atomic steps cost several times as much, so only several threads make up for them.
  constexpr uint32_t kLeastThreads = 4;

  for (int64_t core = -1;;) {
    std::erase_if(left, [&](Vertex vertex) { return degrees[vertex] <= core; });
    if (left.empty()) return cores;
    core = INT64_MAX;
    for (const Vertex vertex : left) core = std::min(core, degrees[vertex]);
    size_t end = 0;
    for (const Vertex vertex : left) {
      removed[end] = vertex;
      end += degrees[vertex] == core ? 1 : 0;
    }
    meter.Tick(left.size());

    for (size_t next = 0; next < end;) {
      const auto round = std::span(removed).subspan(next, end - next);
      next = end;
      for (const Vertex vertex : round) cores[vertex] = core;
      if (meter.ThreadsFor(round.size(), kVerticesPerMorsel) < kLeastThreads) {
        for (size_t i = 0; i < round.size(); ++i) {
          if (i + 4 < round.size()) __builtin_prefetch(graph.TargetsOf(round[i + 4]).data());
          graph.ForEachEdge(round[i], meter, [&](Vertex target, double) {
            removed[end] = target;
            end += --degrees[target] == core ? 1 : 0;
          });
        }
        continue;
      }
      meter.ForEachMorsel(round.size(), kVerticesPerMorsel, [&](const Meter::Morsel& morsel) {
        for (size_t i = morsel.first; i < morsel.end; ++i) {
          graph.ForEachEdge(round[i], morsel.meter, [&](Vertex target, double) {
            if (--std::atomic_ref(degrees[target]) == core)
              removed[std::atomic_ref(end)++] = target;
          });
        }
      });
    }
  }
}

}  // namespace nexus::algorithms

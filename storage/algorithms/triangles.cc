#include "storage/algorithms/triangles.h"

#include <atomic>

namespace nexus::algorithms {

// Each edge is kept at its end of lower degree, which leaves no vertex more than about the square
// root of all edges, and finds each triangle once.
Array<Triangles> CountTriangles(const Edges& graph, Meter& meter) {
  const Vertex size = graph.size();
  auto triangles = meter.NewArray<Triangles>(size);
  auto marks = meter.NewForEachThread<Array<Vertex>>(size, kVerticesPerMorsel, size, kNoVertex,
                                                     meter.memory());
  const auto rank = [&](Vertex vertex) {
    return std::min<uint64_t>(graph.DegreeOf(vertex), UINT32_MAX) << 32 | vertex;
  };

  CompactGraph upward(meter);
  upward.offsets.assign(graph.offsets.begin(), graph.offsets.end());
  upward.targets.resize(graph.targets.size());
  auto degrees = meter.NewArray<uint64_t>(size);
  meter.ForEachMorsel(size, kVerticesPerMorsel, [&](const Meter::Morsel& morsel) {
    Array<Vertex>& seen_from = marks[morsel.thread];
    for (Vertex vertex = morsel.first; vertex < morsel.end; ++vertex) {
      const uint64_t own_rank = rank(vertex);
      uint64_t end = upward.offsets[vertex];
      graph.ForEachEdge(vertex, morsel.meter, [&](Vertex target, double) {
        if (target == vertex || std::exchange(seen_from[target], vertex) == vertex) return;
        ++triangles[vertex].neighbors;
        upward.targets[end] = target;
        end += rank(target) > own_rank ? 1 : 0;
      });
      degrees[vertex] = end - upward.offsets[vertex];
    }
  });
  CloseGaps(upward, degrees);

  for (Array<Vertex>& found : marks) std::ranges::fill(found, 0);
  const auto add = [&](Vertex corner, uint64_t count) {
    if (count > 0)
      std::atomic_ref(triangles[corner].count).fetch_add(count, std::memory_order_relaxed);
  };
  meter.ForEachMorsel(size, kVerticesPerMorsel, [&](const Meter::Morsel& morsel) {
    // For a target of `first`, 1 more than the triangles that they share; otherwise 0.
    Array<Vertex>& found = marks[morsel.thread];
    for (Vertex first = morsel.first; first < morsel.end; ++first) {
      const std::span<const Vertex> targets = upward.TargetsOf(first);
      for (const Vertex target : targets) {
        found[target] = 1;
        __builtin_prefetch(upward.targets.data() + upward.offsets[target]);
      }
      uint64_t count = 0;
      for (const Vertex second : targets) {
        Vertex with_second = 0;
        upward.ForEachEdge(second, morsel.meter, [&](Vertex third, double) {
          const Vertex closes = found[third] != 0 ? 1 : 0;
          found[third] += closes;
          with_second += closes;
        });
        found[second] += with_second;
        count += with_second;
      }
      add(first, count);
      for (const Vertex target : targets) add(target, std::exchange(found[target], 0) - 1);
    }
  });
  return triangles;
}

}  // namespace nexus::algorithms

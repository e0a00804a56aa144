#include "storage/algorithms/closeness.h"

#include <bit>

#include "storage/algorithms/breadth_first.h"

namespace nexus::algorithms {

Array<double> Closeness(const Edges& graph, bool uses_wasserman_faust, Meter& meter) {
  struct Reach {
    uint64_t sources = 0;
    uint64_t hops = 0;
  };
  constexpr size_t kSources = BreadthFirstBatch::kMaxSources;
  const Vertex size = graph.size();
  auto searches = meter.NewForEachThread<BreadthFirstBatch>(size, kSources, size, meter);
  auto reaches = meter.NewForEachThread<Array<Reach>>(size, kSources, size, meter.memory());
  meter.ForEachMorsel(size, kSources, [&](const Meter::Morsel& morsel) {
    Array<Reach>& own = reaches[morsel.thread];
    const auto count = [&](Vertex vertex, uint64_t depth, uint64_t bits) {
      const uint64_t sources = std::popcount(bits);
      own[vertex].sources += sources;
      own[vertex].hops += depth * sources;
    };
    searches[morsel.thread].Search(graph, morsel.first, morsel.end, morsel.meter, count);
  });

  auto scores = meter.NewArray<double>(size);
  for (Vertex vertex = 0; vertex < size; ++vertex, meter.Tick()) {
    Reach all;
    for (const Array<Reach>& own : reaches)
      all = {all.sources + own[vertex].sources, all.hops + own[vertex].hops};
    if (all.hops == 0) continue;
    const auto others = static_cast<double>(all.sources - 1);
    scores[vertex] = others / static_cast<double>(all.hops);
    if (uses_wasserman_faust) scores[vertex] *= others / (size - 1);
  }
  return scores;
}

}  // namespace nexus::algorithms

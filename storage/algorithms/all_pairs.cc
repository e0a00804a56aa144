#include "storage/algorithms/all_pairs.h"

#include <bit>

namespace nexus::algorithms {
namespace {

// So many results for each thread are worth its waking, and do not take much memory.
size_t SourcesPerMorsel(const Edges& graph) {
  constexpr size_t kResultsPerMorsel = size_t{1} << 17;
  return std::clamp<size_t>(kResultsPerMorsel / (size_t{graph.size()} + 1), 1,
                            BreadthFirstBatch::kMaxSources);
}

}  // namespace

AllPairs::AllPairs(const Edges& graph, Meter& meter)
    : graph_(graph),
      meter_(meter),
      morsel_size_(SourcesPerMorsel(graph)),
      sources_at_once_(morsel_size_ * meter.ThreadsFor(graph.size(), morsel_size_)),
      reached_(meter.NewArray<Reached>(sources_at_once_ * graph.size())),
      counts_(meter.memory()) {
  if (graph.weights.empty()) {
    searches_ =
        meter.NewForEachThread<BreadthFirstBatch>(graph.size(), morsel_size_, graph.size(), meter);
  } else {
    weighted_searches_ = meter.NewForEachThread<Dijkstra>(graph.size(), morsel_size_, graph, meter);
  }
}

std::optional<AllPairs::Pair> AllPairs::Next() {
  if (source_ == counts_.size()) {
    if (first_source_ + source_ == graph_.size()) return std::nullopt;
    SearchMore();
  }
  const Reached& reached = reached_[size_t{source_} * graph_.size() + position_];
  const Pair pair{first_source_ + source_, reached.target, reached.cost};
  if (++position_ == counts_[source_]) {
    position_ = 0;
    ++source_;
  }
  return pair;
}

void AllPairs::SearchMore() {
  first_source_ += std::exchange(source_, 0);
  counts_.assign(std::min<size_t>(sources_at_once_, graph_.size() - first_source_), 0);
  meter_.ForEachMorsel(counts_.size(), morsel_size_, [&](const Meter::Morsel& morsel) {
    const auto add = [&](size_t source, Vertex target, double cost) {
      reached_[source * graph_.size() + counts_[source]++] = {target, cost};
    };
    if (graph_.weights.empty()) {
      const auto add_all = [&](Vertex target, uint64_t depth, uint64_t bits) {
        for (; bits != 0; bits &= bits - 1)
          add(morsel.first + std::countr_zero(bits), target, static_cast<double>(depth));
      };
      searches_[morsel.thread].Search(graph_, first_source_ + morsel.first,
                                      first_source_ + morsel.end, morsel.meter, add_all);
      return;
    }
    Dijkstra& search = weighted_searches_[morsel.thread];
    for (size_t source = morsel.first; source < morsel.end; ++source) {
      search.SearchAll(first_source_ + source, morsel.meter);
      for (const Vertex target : search.settled()) add(source, target, search.CostOf(target));
    }
  });
}

}  // namespace nexus::algorithms

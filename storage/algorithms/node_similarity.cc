#include "storage/algorithms/node_similarity.h"

#include <cmath>

#include "storage/algorithms/links.h"

namespace nexus::algorithms {
namespace {

// Only vertices that share a target can be similar, so it goes to each target and back.
class TargetComparer {
 public:
  using Metric = SimilarityOptions::Metric;

  TargetComparer(const Edges& graph, const SimilarityOptions& options, Meter& meter)
      : options_(options),
        forward_(Simplified(graph, SelfLoops::kDrop, meter)),
        backward_(Reversed(forward_, meter)),
        sizes_(meter.NewArray<double>(graph.size(), -1)),
        compared_(meter.memory()) {
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      const uint64_t degree = forward_.DegreeOf(vertex);
      if (degree < options.least_degree || degree > options.most_degree) continue;
      compared_.push_back(vertex);
      double size = 0;
      const bool squares = options.metric == Metric::kCosine;
      forward_.ForEachEdge(vertex, meter, [&](Vertex, double weight) {
        size += squares ? weight * weight : weight;
      });
      sizes_[vertex] = squares ? std::sqrt(size) : size;
    }
  }

  Borrowed<Vertex> compared() const { return compared_; }

  // Fills the start of `best`, and returns how much of it.
  size_t FindBest(Vertex vertex, Links& shared, std::span<SimilarPair> best, Meter& meter) const {
    const bool multiplies = options_.metric == Metric::kCosine;
    forward_.ForEachEdge(vertex, meter, [&](Vertex target, double weight) {
      backward_.ForEachEdge(target, meter, [&](Vertex other, double other_weight) {
        shared.Add(other, multiplies ? weight * other_weight : std::min(weight, other_weight));
      });
    });
    const auto is_better = [&](const SimilarPair& one, const SimilarPair& other) {
      if (one.similarity == other.similarity) return one.second < other.second;
      return (one.similarity < other.similarity) == options_.keeps_least_similar;
    };
    auto end = best.begin();
    const auto consider = [&](Vertex other, double common) {
      if (other == vertex || sizes_[other] < 0) return;
      const SimilarPair pair{vertex, other, SimilarityOf(common, sizes_[vertex], sizes_[other])};
      if (pair.similarity < options_.least_similarity) return;
      if (end == best.end()) {
        if (!is_better(pair, best.front())) return;
        std::pop_heap(best.begin(), end--, is_better);
      }
      *end++ = pair;
      std::push_heap(best.begin(), end, is_better);
    };
    if (options_.least_similarity <= 0) {
      for (const Vertex other : compared_) {
        if (shared.To(other) == 0) consider(other, 0);
      }
      meter.Tick(compared_.size());
    }
    shared.Drain(consider);
    std::sort_heap(best.begin(), end, is_better);
    return end - best.begin();
  }

 private:
  double SimilarityOf(double common, double size, double other_size) const {
    if (common == 0) return 0;
    const double whole = options_.metric == Metric::kJaccard   ? size + other_size - common
                         : options_.metric == Metric::kOverlap ? std::min(size, other_size)
                                                               : size * other_size;
    return std::min(1.0, common / whole);
  }

  const SimilarityOptions& options_;
  const CompactGraph forward_;
  const CompactGraph backward_;
  Array<double> sizes_;  // Negative for a vertex that is not compared.
  Array<Vertex> compared_;
};

}  // namespace

Similarities NodeSimilarity(const Edges& graph, const SimilarityOptions& options, Meter& meter) {
  const TargetComparer comparer(graph, options, meter);
  const Borrowed<Vertex> compared = comparer.compared();
  Similarities result{meter.NewArray<SimilarPair>(), compared.size()};
  const size_t room = std::min<uint64_t>(options.pairs_per_vertex, compared.size());
  if (room == 0) return result;

  // Most vertices may have far fewer pairs than they have room for, so they go in rounds.
  constexpr size_t kPairsPerRound = size_t{1} << 18;
  const size_t round_size = std::min(compared.size(), 1 + kPairsPerRound / room);
  const size_t morsel_size = std::min<size_t>(128, 1 + round_size / 4);
  auto links = meter.NewForEachThread<Links>(round_size, morsel_size, graph.size(), meter);
  auto found = meter.NewArray<SimilarPair>(round_size * room);
  auto counts = meter.NewArray<size_t>(round_size);
  for (size_t first = 0; first < compared.size(); first += round_size) {
    const size_t count = std::min(round_size, compared.size() - first);
    meter.ForEachMorsel(count, morsel_size, [&](const Meter::Morsel& morsel) {
      for (size_t i = morsel.first; i < morsel.end; ++i) {
        counts[i] = comparer.FindBest(compared[first + i], links[morsel.thread],
                                      std::span(found).subspan(i * room, room), morsel.meter);
      }
    });
    for (size_t i = 0; i < count; ++i) {
      const auto own = std::span(found).subspan(i * room, counts[i]);
      result.pairs.insert(result.pairs.end(), own.begin(), own.end());
    }
  }
  return result;
}

}  // namespace nexus::algorithms

#include "storage/algorithms/betweenness.h"

#include <optional>

#include "base/error.h"
#include "storage/algorithms/dijkstra.h"
#include "storage/algorithms/random.h"

namespace nexus::algorithms {
namespace {

// A sum in fixed point is exact, and so does not depend on which thread took which source.
class ExactSum {
 public:
  void Add(double value) {
    const auto whole = static_cast<int64_t>(value);
    const auto fraction = static_cast<int64_t>((value - static_cast<double>(whole)) * 0x1p62);
    sum_ += (static_cast<__uint128_t>(whole) << 62) + fraction;
  }
  void Add(const ExactSum& other) { sum_ += other.sum_; }
  double value() const { return static_cast<double>(sum_) * 0x1p-62; }

 private:
  __uint128_t sum_ = 0;
};

// One thread's share of Brandes's algorithm (2001).
class Brandes {
 public:
  Brandes(const Edges& graph, const Meter& meter)
      : graph_(graph),
        ranks_(meter.NewArray<Vertex>(graph.size(), kNoVertex)),
        order_(meter.NewArray<Vertex>(size_t{graph.size()} + 1)),
        onward_(meter.NewArray<Vertex>(graph.targets.size() + 1)),
        onward_ends_(meter.NewArray<uint64_t>(size_t{graph.size()} + 1)),
        paths_(meter.NewArray<double>(graph.size())),
        sums_(meter.NewArray<ExactSum>(graph.size())) {
    if (!graph.weights.empty()) search_.emplace(graph, meter);
  }

  const ExactSum& SumOf(Vertex vertex) const { return sums_[vertex]; }

  void AddPathsFrom(Vertex source, Meter& meter) {
    const size_t count = search_ ? ExploreByWeight(source, meter) : ExploreByHops(source, meter);
    paths_[source] = 1;
    for (size_t i = 0; i < count; ++i) {
      const double paths = paths_[order_[i]];
      if (paths == HUGE_VAL) {
        throw Error(ErrorCode::kArithmeticError,
                    "Two nodes have too many shortest paths between them to count.");
      }
      for (const Vertex next : Onward(i)) paths_[next] += paths;
    }
    // From here on, a vertex's entry is what each path to it adds to the vertex before.
    for (size_t i = count - 1; i > 0; --i) {
      double onward = 0;
      for (const Vertex next : Onward(i)) onward += paths_[next];
      double& paths = paths_[order_[i]];
      sums_[order_[i]].Add(paths * onward);
      paths = 1 / paths + onward;
    }
    for (const Vertex vertex : std::span(order_).first(count)) {
      ranks_[vertex] = kNoVertex;
      paths_[vertex] = 0;
    }
  }

 private:
  Borrowed<Vertex> Onward(size_t position) const {
    return {onward_.data() + onward_ends_[position], onward_.data() + onward_ends_[position + 1]};
  }

  // Each fills `order_` and `onward_`, and returns how many vertices it reached. This one's ranks
  // are depths. Its loop has no branch, as the processor would guess half of them wrong.
  size_t ExploreByHops(Vertex source, Meter& meter) {
    Vertex* const ranks = ranks_.data();
    Vertex* const order = order_.data();
    Vertex* const onward = onward_.data();
    size_t count = 1;
    uint64_t end = 0;
    order[0] = source;
    ranks[source] = 0;
    for (size_t i = 0; i < count; ++i) {
      if (i + 4 < count) __builtin_prefetch(graph_.TargetsOf(order[i + 4]).data());
      const Vertex depth = ranks[order[i]] + 1;
      graph_.ForEachEdge(order[i], meter, [&](Vertex target, double) {
        const Vertex rank = ranks[target];
        order[count] = onward[end] = target;
        count += rank == kNoVertex ? 1 : 0;
        end += rank >= depth ? 1 : 0;
        ranks[target] = std::min(rank, depth);
      });
      onward_ends_[i + 1] = end;
    }
    return count;
  }

  // Its ranks are places in the order, which keeps edges of weight 0 from making cycles.
  size_t ExploreByWeight(Vertex source, Meter& meter) {
    Dijkstra& search = *search_;  // NOLINT(bugprone-unchecked-optional-access)
    search.SearchAll(source, meter);
    const size_t count = search.settled().size();
    std::ranges::copy(search.settled(), order_.begin());
    for (size_t i = 0; i < count; ++i) ranks_[order_[i]] = i;
    uint64_t end = 0;
    for (size_t i = 0; i < count; ++i) {
      const double cost = search.CostOf(order_[i]);
      graph_.ForEachEdge(order_[i], meter, [&](Vertex target, double weight) {
        if (cost + weight == search.CostOf(target) && ranks_[target] > i) onward_[end++] = target;
      });
      onward_ends_[i + 1] = end;
    }
    return count;
  }

  const Edges graph_;
  std::optional<Dijkstra> search_;
  Array<Vertex> ranks_;
  Array<Vertex> order_;  // The nearest first.
  // For each vertex in that order, the targets of its edges that lie on shortest paths.
  Array<Vertex> onward_;
  Array<uint64_t> onward_ends_;
  Array<double> paths_;
  Array<ExactSum> sums_;
};

}  // namespace

Array<double> Betweenness(const Edges& graph, const BetweennessOptions& options, Meter& meter) {
  Array<Vertex> sources = AllVertices(graph.size(), meter);
  if (options.sample_size < sources.size()) {
    RandomStream(options.seed, 0).Shuffle(sources);
    sources.resize(options.sample_size);
  }
  const size_t morsel_size = 1 + kVerticesPerMorsel / (size_t{graph.size()} + 1);
  auto shares = meter.NewForEachThread<Brandes>(sources.size(), morsel_size, graph, meter);
  meter.ForEachMorsel(sources.size(), morsel_size, [&](const Meter::Morsel& morsel) {
    for (size_t i = morsel.first; i < morsel.end; ++i)
      shares[morsel.thread].AddPathsFrom(sources[i], morsel.meter);
  });
  auto scores = meter.NewArray<double>(graph.size());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex, meter.Tick()) {
    ExactSum sum;
    for (const Brandes& share : shares) sum.Add(share.SumOf(vertex));
    scores[vertex] = sum.value() / (options.is_undirected ? 2 : 1);
  }
  return scores;
}

}  // namespace nexus::algorithms

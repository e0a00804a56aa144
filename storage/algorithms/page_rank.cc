// Each vertex's score is `base`, which is the same for all, plus what its edges bring, damped. So
// the score of a vertex that no cycle leads to is a fixed multiple of `base`, which one pass finds.
// Only the other vertices, the core, are iterated over.
#include "storage/algorithms/page_rank.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace nexus::algorithms {
namespace {

// Calls visit(target, fraction) with each edge's share of its vertex's weight. It divides the
// weights, as a score over a tiny total could overflow.
void ForEachShare(const CompactGraph& graph, Vertex vertex, Meter& meter, const auto& visit) {
  double total = 0;
  graph.ForEachEdge(vertex, meter, [&](Vertex, double weight) { total += weight; });
  graph.ForEachEdge(vertex, meter, [&](Vertex target, double weight) {
    visit(target, total > 0 ? weight / total : 0);
  });
}

// Adds to `multiples` what the vertices outside the core pass on. Returns each vertex's number in
// the core, or kNoVertex.
Array<Vertex> Peel(const CompactGraph& graph, double damping, Array<double>& multiples,
                   Meter& meter) {
  auto waiting = meter.NewArray<uint64_t>(graph.size());
  for (const Vertex target : graph.targets) ++waiting[target];
  meter.Tick(graph.targets.size());
  auto ready = meter.NewArray<Vertex>();
  ready.reserve(graph.size());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    if (waiting[vertex] == 0) ready.push_back(vertex);
  }
  for (size_t next = 0; next < ready.size(); ++next) {
    const double passed = damping * multiples[ready[next]];
    ForEachShare(graph, ready[next], meter, [&](Vertex target, double fraction) {
      multiples[target] += passed * fraction;
      if (--waiting[target] == 0) ready.push_back(target);
    });
  }
  auto numbers = meter.NewArray<Vertex>(graph.size(), kNoVertex);
  for (Vertex vertex = 0, count = 0; vertex < graph.size(); ++vertex) {
    if (waiting[vertex] > 0) numbers[vertex] = count++;
  }
  return numbers;
}

// No edge leaves it.
class Core {
 public:
  Core(const CompactGraph& graph, const Array<Vertex>& numbers, Meter& meter)
      : meter_(meter),
        edges_(meter.memory()),
        fractions_(meter.memory()),
        factors_(meter.memory()),
        shares_(meter.memory()) {
    const bool is_weighted = !graph.weights.empty();
    edges_.reserve(graph.targets.size());
    fractions_.reserve(graph.weights.size());
    factors_.reserve(graph.size() - std::ranges::count(numbers, kNoVertex));
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      if (numbers[vertex] == kNoVertex) continue;
      double& factor = factors_.emplace_back(1);
      ForEachShare(graph, vertex, meter, [&](Vertex target, double fraction) {
        edges_.push_back({numbers[vertex], numbers[target]});
        (is_weighted ? fractions_.emplace_back() : factor) = fraction;
      });
    }
    shares_.resize(factors_.size());
  }

  // One flat loop: with one for each vertex, the processor would guess wrong where most end.
  void Spread(const Array<double>& scores, Array<double>& received) {
    std::ranges::transform(scores, factors_, shares_.begin(), std::multiplies());
    std::ranges::fill(received, 0);
    constexpr size_t kEdgesPerTick = 4096;
    for (size_t first = 0; first < edges_.size(); first += kEdgesPerTick) {
      const size_t end = std::min(edges_.size(), first + kEdgesPerTick);
      for (size_t edge = first; edge < end; ++edge) {
        const double share = shares_[edges_[edge].source];
        received[edges_[edge].target] += fractions_.empty() ? share : share * fractions_[edge];
      }
      meter_.Tick(end - first);
    }
  }

 private:
  struct Edge {
    Vertex source;
    Vertex target;
  };

  Meter& meter_;
  Array<Edge> edges_;
  // With weights each edge has its fraction. Without, all of a vertex's have one, its factor.
  Array<double> fractions_;
  Array<double> factors_;
  Array<double> shares_;
};

double Sum(const Array<double>& values) { return std::reduce(values.begin(), values.end()); }

}  // namespace

Array<double> PageRank(const CompactGraph& graph, const PageRankOptions& options, Meter& meter) {
  const double damping = options.damping_factor;
  auto multiples = meter.NewArray<double>(graph.size(), 1);
  if (graph.size() == 0) return multiples;
  const Array<Vertex> numbers = Peel(graph, damping, multiples, meter);
  Core core(graph, numbers, meter);
  auto core_multiples = meter.NewArray<double>();
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    if (numbers[vertex] != kNoVertex) core_multiples.push_back(multiples[vertex]);
  }
  const double all_multiples = Sum(multiples);
  const double peeled_multiples = all_multiples - Sum(core_multiples);

  double base = 1 / all_multiples;
  auto scores = meter.NewArray<double>(core_multiples.size());
  auto received = meter.NewArray<double>(scores.size());
  for (size_t i = 0; i < scores.size(); ++i) scores[i] = base * core_multiples[i];
  for (uint64_t iteration = 0; iteration < options.max_iterations; ++iteration) {
    core.Spread(scores, received);
    const double new_base = std::max(0.0, 1 - damping * Sum(received)) / all_multiples;
    double change = std::abs(new_base - std::exchange(base, new_base)) * peeled_multiples;
    for (size_t i = 0; i < scores.size(); ++i) {
      const double score = base * core_multiples[i] + damping * received[i];
      change += std::abs(score - std::exchange(scores[i], score));
    }
    meter.Tick(1 + scores.size());
    if (change <= options.tolerance) break;
  }
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    const Vertex number = numbers[vertex];
    multiples[vertex] = number == kNoVertex ? base * multiples[vertex] : scores[number];
  }
  return multiples;
}

}  // namespace nexus::algorithms

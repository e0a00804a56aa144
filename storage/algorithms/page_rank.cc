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

// No edge leaves it. Its edges are sorted into one run for each thread, by their targets. A target
// gets its shares in the same order however many runs there are, and so has the same sum.
class Core {
 public:
  Core(const CompactGraph& graph, const Array<Vertex>& numbers, Meter& meter)
      : meter_(meter),
        run_count_(meter.ThreadsFor(graph.targets.size(), kMinEdgesPerThread)),
        run_starts_(meter.NewArray<uint64_t>(run_count_ + 1)),
        edges_(meter.memory()),
        fractions_(meter.memory()),
        factors_(meter.NewArray<double>(graph.size() - std::ranges::count(numbers, kNoVertex), 1)),
        shares_(meter.NewArray<double>(factors_.size())) {
    // Blocks of targets go to the runs in turn, so that no two threads write to one cache line.
    constexpr size_t kBlockSize = 256;
    auto runs = meter.NewArray<uint32_t>(factors_.size() / kBlockSize + 1);
    for (size_t block = 0; block < runs.size(); ++block) runs[block] = block % run_count_;
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      if (numbers[vertex] == kNoVertex) continue;
      graph.ForEachEdge(vertex, meter, [&](Vertex target, double) {
        ++run_starts_[runs[numbers[target] / kBlockSize] + 1];
      });
    }
    std::inclusive_scan(run_starts_.begin(), run_starts_.end(), run_starts_.begin());
    Array<uint64_t> next(run_starts_, meter.memory());
    const bool is_weighted = !graph.weights.empty();
    edges_.resize(run_starts_.back());
    fractions_.resize(is_weighted ? edges_.size() : 0);
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      if (numbers[vertex] == kNoVertex) continue;
      ForEachShare(graph, vertex, meter, [&](Vertex target, double fraction) {
        const uint64_t edge = next[runs[numbers[target] / kBlockSize]]++;
        edges_[edge] = {numbers[vertex], numbers[target]};
        (is_weighted ? fractions_[edge] : factors_[numbers[vertex]]) = fraction;
      });
    }
  }

  void Spread(const Array<double>& scores, Array<double>& received) {
    std::ranges::transform(scores, factors_, shares_.begin(), std::multiplies());
    std::ranges::fill(received, 0);
    meter_.ForEachMorsel(run_count_, 1, [&](const Meter::Morsel& run) {
      // One flat loop: with one for each vertex, the processor would guess wrong where most end.
      constexpr size_t kEdgesPerTick = 4096;
      for (size_t first = run_starts_[run.first]; first < run_starts_[run.end];
           first += kEdgesPerTick) {
        const size_t end = std::min(run_starts_[run.end], first + kEdgesPerTick);
        for (size_t edge = first; edge < end; ++edge) {
          const double share = shares_[edges_[edge].source];
          received[edges_[edge].target] += fractions_.empty() ? share : share * fractions_[edge];
        }
        run.meter.Tick(end - first);
      }
    });
  }

 private:
  static constexpr size_t kMinEdgesPerThread = 200'000;

  struct Edge {
    Vertex source;
    Vertex target;
  };

  Meter& meter_;
  const uint32_t run_count_;
  Array<uint64_t> run_starts_;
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

#include "storage/algorithms/personalized_page_rank.h"

#include <atomic>
#include <cmath>
#include <numeric>

#include "storage/algorithms/degree.h"

namespace nexus::algorithms {
namespace {

// Each vertex adds up what its own edges bring, so threads share no sum.
class ScoreFlow {
 public:
  ScoreFlow(const Edges& graph, Meter& meter)
      : totals_(Degrees(graph, meter)),
        incoming_(Reversed(graph, meter)),
        shares_(meter.NewArray<double>(graph.size())),
        next_shares_(meter.NewArray<double>(graph.size())) {
    // Weights are divided here, as a score over a tiny total could overflow.
    for (size_t edge = 0; edge < incoming_.weights.size(); ++edge) {
      if (incoming_.weights[edge] > 0) incoming_.weights[edge] /= totals_[incoming_.targets[edge]];
    }
  }

  bool CanSend(Vertex vertex) const { return totals_[vertex] > 0; }
  // It arrives after the next Turn.
  void Send(Vertex vertex, double score) {
    next_shares_[vertex] =
        incoming_.weights.empty() ? score / std::max(1.0, totals_[vertex]) : score;
  }
  void Turn() { shares_.swap(next_shares_); }
  double Receive(Vertex vertex, Meter& meter) const {
    double sum = 0;
    incoming_.ForEachEdge(vertex, meter,
                          [&](Vertex source, double weight) { sum += weight * shares_[source]; });
    return sum;
  }

 private:
  Array<double> totals_;
  CompactGraph incoming_;
  Array<double> shares_;
  Array<double> next_shares_;
};

}  // namespace

Array<double> PersonalizedPageRank(const Edges& graph, Borrowed<Restart> restarts,
                                   const PageRankOptions& options, Meter& meter) {
  const Vertex size = graph.size();
  auto scores = meter.NewArray<double>(size);
  double total = 0;
  for (const Restart& restart : restarts) total += restart.weight;
  if (total == 0) return scores;
  for (const Restart& restart : restarts) scores[restart.vertex] += restart.weight / total;
  const Array<double> chances(scores, meter.memory());

  struct Sums {
    double change = 0;
    double sent = 0;
  };
  ScoreFlow flow(graph, meter);
  Sums all;
  for (Vertex vertex = 0; vertex < size; ++vertex) {
    flow.Send(vertex, scores[vertex]);
    if (flow.CanSend(vertex)) all.sent += scores[vertex];
  }
  auto parts = meter.NewArray<Sums>(size / kVerticesPerMorsel + 1);
  for (uint64_t iteration = 0; iteration < options.max_iterations; ++iteration) {
    flow.Turn();
    const double restarted = std::max(0.0, 1 - options.damping_factor * all.sent);
    meter.ForEachMorsel(size, kVerticesPerMorsel, [&](const Meter::Morsel& morsel) {
      Sums sums;
      for (Vertex vertex = morsel.first; vertex < morsel.end; ++vertex) {
        const double score = restarted * chances[vertex] +
                             options.damping_factor * flow.Receive(vertex, morsel.meter);
        sums.change += std::abs(score - std::exchange(scores[vertex], score));
        sums.sent += flow.CanSend(vertex) ? score : 0;
        flow.Send(vertex, score);
      }
      parts[morsel.first / kVerticesPerMorsel] = sums;
    });
    all = {};
    for (const Sums& part : parts) all = {all.change + part.change, all.sent + part.sent};
    if (all.change <= options.tolerance) break;
  }
  return scores;
}

RankRounds UnnormalizedPageRank(const Edges& graph, Borrowed<Restart> restarts,
                                const PageRankOptions& options, Meter& meter) {
  RankRounds ranks{meter.NewArray<double>(graph.size()), 1};
  for (const Restart& restart : restarts)
    ranks.scores[restart.vertex] += (1 - options.damping_factor) * restart.weight;
  ScoreFlow flow(graph, meter);
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) flow.Send(vertex, ranks.scores[vertex]);
  for (; ranks.iterations < options.max_iterations; ++ranks.iterations) {
    flow.Turn();
    std::atomic<bool> goes_on = false;
    meter.ForEachMorsel(graph.size(), kVerticesPerMorsel, [&](const Meter::Morsel& morsel) {
      double most = 0;
      for (Vertex vertex = morsel.first; vertex < morsel.end; ++vertex) {
        const double gain = options.damping_factor * flow.Receive(vertex, morsel.meter);
        ranks.scores[vertex] += gain;
        flow.Send(vertex, gain > options.tolerance ? gain : 0);
        most = std::max(most, gain);
      }
      if (most > options.tolerance) goes_on = true;
    });
    ranks.has_converged = !goes_on;
    if (ranks.has_converged) break;
  }
  return ranks;
}

}  // namespace nexus::algorithms

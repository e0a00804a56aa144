#include "storage/algorithms/label_propagation.h"

#include "storage/algorithms/links.h"
#include "storage/algorithms/sweep.h"

namespace nexus::algorithms {

PropagatedLabels PropagateLabels(const Edges& graph, const LabelPropagationOptions& options,
                                 Meter& meter) {
  PropagatedLabels result{AllVertices(graph.size(), meter)};
  Array<Vertex>& labels = result.labels;
  std::ranges::copy(options.first_labels, labels.begin());
  const CompactGraph reversed =
      options.is_undirected ? CompactGraph(meter) : Reversed({graph.offsets, graph.targets}, meter);
  Sweep<Vertex> sweep(options.is_undirected ? graph : reversed, {options.seed, 0}, meter);
  auto links = meter.NewForEachThread<Links>(sweep.batch_size(), Sweep<Vertex>::kMorselSize,
                                             graph.size(), meter);

  const auto choose = [&](Vertex vertex, uint32_t thread, Meter& own_meter) {
    Links& votes = links[thread];
    graph.ForEachEdge(vertex, own_meter, [&](Vertex target, double weight) {
      votes.Add(labels[target],
                options.vertex_weights.empty() ? weight : weight * options.vertex_weights[target]);
    });
    // A tie keeps the label, so that the passes end. Other ties are drawn: if the lowest label won
    // them, it would spread over the whole graph.
    Vertex chosen = labels[vertex];
    double most = votes.To(chosen);
    uint64_t best_lot = UINT64_MAX;
    const uint64_t salt = RandomStream::Mix(options.seed + vertex);
    votes.Drain([&](Vertex label, double weight) {
      if (weight < most) return;
      const uint64_t lot = RandomStream::Mix(salt ^ label);
      if (weight == most && lot <= best_lot) return;
      std::tie(chosen, most, best_lot) = std::tuple(label, weight, lot);
    });
    return chosen;
  };
  const auto apply = [&](Vertex vertex, Vertex label) {
    return std::exchange(labels[vertex], label) != label;
  };
  const auto concerns = [&](Vertex vertex, Vertex other) {
    return labels[vertex] != labels[other];
  };
  for (; !result.has_converged && result.iterations < options.max_iterations; ++result.iterations)
    result.has_converged = !sweep.Pass(choose, apply, concerns);
  return result;
}

}  // namespace nexus::algorithms

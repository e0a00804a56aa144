#pragma once

#include "storage/algorithms/compact_graph.h"

namespace nexus::algorithms {

struct LabelPropagationOptions {
  uint64_t max_iterations = 10;
  uint64_t seed = 0;
  bool is_undirected = false;
  // Each is by vertex, or empty. A label is a vertex; by default each has its own.
  Borrowed<Vertex> first_labels;
  Borrowed<double> vertex_weights;
};

struct PropagatedLabels {
  Array<Vertex> labels;
  uint64_t iterations = 0;
  bool has_converged = false;
};

// Each vertex takes the label that weighs most among its targets, until none changes.
PropagatedLabels PropagateLabels(const Edges& graph, const LabelPropagationOptions& options,
                                 Meter& meter);

}  // namespace nexus::algorithms

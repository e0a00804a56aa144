#pragma once

#include "storage/algorithms/compact_graph.h"

namespace nexus::algorithms {

struct FastRpOptions {
  size_t dimensions = 128;
  // What the averages over 1, 2 and more hops each add to the embedding.
  std::vector<double> iteration_weights = {0, 1, 1};
  double self_influence = 0;  // Likewise for the vertex's own random vector.
  // A vertex's random vector is multiplied by its degree to this power.
  double normalization_strength = 0;
  uint64_t seed = 0;
  // The last dimensions of the first vectors are a random projection of the vertex's features.
  size_t feature_dimensions = 0;
  Borrowed<double> features;  // Equally many for each vertex.
};

// Fast random projection (Chen and others, 2019). Returns the embeddings one after another.
Array<float> FastRp(const Edges& graph, const FastRpOptions& options, Meter& meter);

}  // namespace nexus::algorithms

#pragma once

#include "storage/algorithms/compact_graph.h"

namespace nexus::algorithms {

struct SimilarPair {
  Vertex first = 0;
  Vertex second = 0;
  double similarity = 0;
};

struct SimilarityOptions {
  enum class Metric : uint8_t { kJaccard, kOverlap, kCosine };

  Metric metric = Metric::kJaccard;
  uint64_t pairs_per_vertex = 10;
  bool keeps_least_similar = false;
  double least_similarity = 1e-42;
  // Only vertices with so many targets are compared.
  uint64_t least_degree = 1;
  uint64_t most_degree = UINT64_MAX;
};

struct Similarities {
  Array<SimilarPair> pairs;  // By their first vertex, and then the best first.
  uint64_t compared_vertices = 0;
};

// Compares vertices by the targets that they share. Self-loops are ignored, and parallel edges are
// one, with the sum of their weights. A tie goes to the lower vertex.
Similarities NodeSimilarity(const Edges& graph, const SimilarityOptions& options, Meter& meter);

}  // namespace nexus::algorithms

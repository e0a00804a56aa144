#pragma once

#include "storage/algorithms/compact_graph.h"

namespace nexus::algorithms {

struct BetweennessOptions {
  // Counts only the paths from so many sources, drawn at random. The scores are not scaled up.
  uint64_t sample_size = UINT64_MAX;
  uint64_t seed = 0;
  bool is_undirected = false;  // A path and its reverse are then one.
};

// For each vertex, the sum over all pairs of others of the share of their shortest paths that pass
// through it. Parallel edges make different paths. Throws kArithmeticError if two vertices have
// more shortest paths than a double can count.
Array<double> Betweenness(const Edges& graph, const BetweennessOptions& options, Meter& meter);

}  // namespace nexus::algorithms

#pragma once

#include "storage/algorithms/projection.h"

namespace nexus::algorithms {

struct PageRankOptions {
  double damping_factor = 0.85;
  uint64_t max_iterations = 100;
  // It stops once an iteration changes the scores, all together, by no more than this.
  double tolerance = 1e-7;
};

// Each vertex's score; they add up to 1. A vertex with no outgoing weight passes its score to all.
Array<double> PageRank(const CompactGraph& graph, const PageRankOptions& options, Meter& meter);

}  // namespace nexus::algorithms

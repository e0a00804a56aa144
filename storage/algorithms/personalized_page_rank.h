#pragma once

#include "storage/algorithms/page_rank.h"

namespace nexus::algorithms {

// Where a walk starts, and starts again. A vertex may be listed twice.
struct Restart {
  Vertex vertex;
  double weight = 1;
};

// PageRank for walks that restart only at those vertices, as do the walks that cannot go on. The
// scores add up to 1, or are all 0 if the restarts have no weight.
Array<double> PersonalizedPageRank(const Edges& graph, Borrowed<Restart> restarts,
                                   const PageRankOptions& options, Meter& meter);

struct RankRounds {
  Array<double> scores;
  uint64_t iterations = 0;
  bool has_converged = false;
};

// PageRank as Neo4j's GDS defines it. In the first iteration each restart gets its weight times 1
// less the damping factor. In each later one, a vertex passes on what it last got, damped, unless
// that is within the tolerance. A vertex without edges passes on nothing.
RankRounds UnnormalizedPageRank(const Edges& graph, Borrowed<Restart> restarts,
                                const PageRankOptions& options, Meter& meter);

}  // namespace nexus::algorithms

#pragma once

#include "storage/algorithms/random.h"

namespace nexus::algorithms {

struct WalkOptions {
  uint64_t length = 80;  // In vertices, the first included.
  uint64_t walks_per_vertex = 10;
  // Node2vec's p and q. They divide the odds of going back, and of going to a vertex that the last
  // one has no edge to.
  double return_factor = 1;
  double in_out_factor = 1;
  uint64_t seed = 0;
};

// Lists random walks, source by source, and holds only a few at a time. A walk takes an edge with
// odds by its weight, and ends early where there is none. A source without edges has no walks.
class RandomWalks {
 public:
  // The graph and the meter must outlive it. The length and the number of walks are below 2^32.
  RandomWalks(const Edges& graph, Array<Vertex> sources, const WalkOptions& options, Meter& meter);

  // Empty at the end. It is valid until the next call.
  Borrowed<Vertex> Next();

 private:
  void WalkMore();
  // kNoVertex if there is no way on.
  Vertex Step(Vertex from, RandomStream& random) const;
  Vertex BiasedStep(Vertex before, Vertex from, RandomStream& random, Meter& meter) const;
  double OddsOf(Vertex before, Vertex next) const;

  const Edges graph_;
  const WalkOptions options_;
  const bool is_biased_;
  Meter& meter_;
  Array<Vertex> sources_;
  Array<double> running_totals_;  // Of the weights, for each vertex anew.
  CompactGraph sorted_;           // If it is biased.
  Array<Vertex> steps_;
  Array<Vertex> lengths_;
  uint64_t first_walk_ = 0;
  size_t next_ = 0;  // From the first.
};

}  // namespace nexus::algorithms

#pragma once

#include <optional>

#include "storage/algorithms/breadth_first.h"
#include "storage/algorithms/dijkstra.h"

namespace nexus::algorithms {

// Lists the least cost from each vertex to each that it can reach, itself included, source by
// source. It holds those of only a few sources at a time.
class AllPairs {
 public:
  struct Pair {
    Vertex source;
    Vertex target;
    double cost;
  };

  // The graph and the meter must outlive it.
  AllPairs(const Edges& graph, Meter& meter);

  std::optional<Pair> Next();

 private:
  struct Reached {
    Vertex target = 0;
    double cost = 0;
  };

  void SearchMore();

  const Edges graph_;
  Meter& meter_;
  const size_t morsel_size_;
  const size_t sources_at_once_;
  PerThread<Dijkstra> weighted_searches_;
  PerThread<BreadthFirstBatch> searches_;
  Array<Reached> reached_;  // With room for every vertex, for each source.
  Array<Vertex> counts_;    // By source.
  Vertex first_source_ = 0;
  Vertex source_ = 0;  // From the first.
  Vertex position_ = 0;
};

}  // namespace nexus::algorithms

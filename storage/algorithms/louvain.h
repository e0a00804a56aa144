#pragma once

#include "storage/algorithms/projection.h"

namespace nexus::algorithms {

struct LouvainOptions {
  double resolution = 1;  // A higher one makes smaller communities.
  uint64_t max_levels = 20;
  uint64_t max_iterations = 20;  // Passes over the vertices, at each level.
  // A level ends with the first pass that raises the modularity by no more than this.
  double tolerance = 1e-7;
};

struct Communities {
  Array<Vertex> lowest_members;  // By vertex.
  double modularity = 0;
};

// The graph must be undirected. The same graph always gives the same communities.
Communities Louvain(const CompactGraph& graph, const LouvainOptions& options, Meter& meter);

}  // namespace nexus::algorithms

#pragma once

#include "storage/algorithms/compact_graph.h"

namespace nexus::algorithms {

struct LeidenOptions {
  double resolution = 1;  // A higher one makes smaller communities.
  // How freely the refinement takes a merge that is not the best. At 0 it never does.
  double randomness = 0.01;
  uint64_t max_levels = 10;
  uint64_t max_iterations = 20;  // Passes over the vertices, at each level.
  // A level ends with the first pass that raises the modularity by no more than this.
  double tolerance = 1e-4;
  uint64_t seed = 0;
  // Without the refinement, it is the Louvain method.
  bool refines = true;
  bool keeps_levels = false;
  // By vertex, and less than their number; or empty, for each vertex to begin alone.
  Borrowed<Vertex> first_communities;
};

struct CommunityLevels {
  // After each level, or only after the last: the lowest member of each vertex's community.
  std::vector<Array<Vertex>> communities;
  std::vector<double> modularities;  // After each level. There is at least one.
  bool has_converged = false;
};

// The method of Traag, Waltman and van Eck (2019). With the refinement, each final community is
// connected. The graph must be undirected, with each self-loop listed twice.
CommunityLevels Leiden(const Edges& graph, const LeidenOptions& options, Meter& meter);

}  // namespace nexus::algorithms

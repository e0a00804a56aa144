#pragma once

#include "storage/algorithms/projection.h"

namespace nexus::algorithms {

struct Triangles {
  // The share of the pairs of its neighbours that are joined.
  double coefficient() const {
    return count == 0 ? 0 : 2 * static_cast<double>(count) / neighbors / (neighbors - 1);
  }

  uint64_t count = 0;
  uint32_t neighbors = 0;
};

// Of each vertex. The graph must be undirected. Self-loops and repeated edges are ignored.
Array<Triangles> CountTriangles(const Edges& graph, Meter& meter);

}  // namespace nexus::algorithms

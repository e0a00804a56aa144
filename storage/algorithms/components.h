// Each function gives every vertex the lowest vertex of its component.
#pragma once

#include "storage/algorithms/projection.h"

namespace nexus::algorithms {

// Edges join their ends whichever way they point.
Array<Vertex> WeakComponents(const Edges& graph, Meter& meter);

// Likewise, but straight from the store.
Array<Vertex> WeakComponents(const Subgraph& subgraph, const Numbering& numbering, Meter& meter);

Array<Vertex> StrongComponents(const Edges& graph, Meter& meter);

}  // namespace nexus::algorithms

// Copies a subgraph of the store into compact arrays.
#pragma once

#include "storage/algorithms/compact_graph.h"
#include "storage/algorithms/subgraph.h"

namespace nexus::algorithms {

struct Numbering {
  Array<NodeId> nodes;     // By vertex, and ascending.
  Array<Vertex> vertices;  // By node id; kNoVertex for a node that is left out.
};

Numbering NumberNodes(const Subgraph& subgraph, Meter& meter);

// Direction::kBoth makes the graph undirected. `relationships`, if given, receives each edge's.
CompactGraph ProjectEdges(const Subgraph& subgraph, const Numbering& numbering, Meter& meter,
                          Array<RelId>* relationships = nullptr);

struct Projection {
  Array<NodeId> nodes;  // By vertex, and ascending.
  CompactGraph graph;
};

// Both of the above.
Projection Project(const Subgraph& subgraph, Meter& meter, Array<RelId>* relationships = nullptr);

// Among ascending nodes; kNoVertex if it is not one of them.
Vertex FindVertex(Borrowed<NodeId> nodes, NodeId node);

// The morsel size for a loop that reads so many items from the view. A write transaction is for one
// thread at a time.
size_t MorselSizeForReading(const GraphView& view, size_t count);

}  // namespace nexus::algorithms

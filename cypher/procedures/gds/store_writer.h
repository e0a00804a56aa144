#pragma once

#include "cypher/procedures/gds/graph.h"

namespace nexus::cypher::gds {

// Writes results to the store. It passes over the nodes that have been deleted, or hidden from the
// caller, since the graph was projected.
class StoreWriter {
 public:
  // Throws kInvalidArgument if the graph's ids may have come to mean other nodes.
  StoreWriter(const Graph& graph, Context& context);

  // The values go with the nodes, and a missing one is not written. Returns how many were.
  uint64_t SetProperties(std::string_view key, Borrowed<NodeId> nodes, const NodeValues& values);
  // Returns whether it did.
  bool Link(std::string_view type, NodeId start, NodeId end, const Entries& properties);

 private:
  bool Exists(NodeId node) const;

  Context& context_;
  WriteTransaction& writer_;
};

}  // namespace nexus::cypher::gds

// Scans of the graph for procedures. They check for cancellation, and `visit` must not write.
#pragma once

#include <array>

#include "cypher/runtime/context.h"
#include "storage/index/range/cursor.h"

namespace nexus::cypher {

inline constexpr size_t kIdsPerRead = 256;

// The nodes with that label, or all nodes if none is given.
void ForEachNode(Context& context, std::optional<LabelId> label, const auto& visit) {
  const GraphView& view = context.view();
  std::array<NodeId, kIdsPerRead> nodes;
  for (NodeId from{0}; const size_t count = label ? view.ReadNodes(*label, from, nodes)
                                                  : view.ReadNodes(from, nodes);) {
    context.Tick(count);
    for (const NodeId node : std::span(nodes).first(count)) visit(node);
    from = NodeId{Raw(nodes[count - 1]) + 1};
  }
}

void ForEachRelationship(Context& context, const auto& visit) {
  std::array<Relationship, kIdsPerRead> relationships;
  for (RelId from{0}; const size_t count = context.view().ReadRelationships(from, relationships);) {
    context.Tick(count);
    for (const Relationship& relationship : std::span(relationships).first(count))
      visit(relationship);
    from = RelId{Raw(relationships[count - 1].id) + 1};
  }
}

// The nodes in a range of an index, in key order. There may be false positives: see IndexCursor.
void ForEachNode(Context& context, const IndexDefinition& index, const IndexRange& range,
                 const auto& visit) {
  IndexCursor cursor;
  cursor.Seek(context.view().indexes(), index, range);
  std::array<uint64_t, kIdsPerRead> ids;
  for (size_t count = ids.size(); count == ids.size();) {
    context.Tick(count = cursor.Read(ids));
    for (const uint64_t id : std::span(ids).first(count)) visit(NodeId{id});
  }
}

}  // namespace nexus::cypher

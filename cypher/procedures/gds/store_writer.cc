#include "cypher/procedures/gds/store_writer.h"

#include "base/text/printable.h"

namespace nexus::cypher::gds {

StoreWriter::StoreWriter(const Graph& graph, Context& context)
    : context_(context), writer_(context.writer()) {
  if (!graph.saw_uncommitted_nodes) return;
  throw Error(ErrorCode::kInvalidArgument,
              "The graph {} was projected by a transaction that had changed nodes, so its ids may "
              "now mean other nodes. To write its results, project it again after the commit.",
              Quoted(graph.name));
}

uint64_t StoreWriter::SetProperties(std::string_view key, Borrowed<NodeId> nodes,
                                    const NodeValues& values) {
  const KeyId id = writer_.InternKey(key);
  uint64_t count = 0;
  for (Vertex vertex = 0; vertex < nodes.size(); ++vertex, context_.Tick()) {
    if (!values.Has(vertex) || !Exists(nodes[vertex])) continue;
    writer_.SetProperty(nodes[vertex], id, context_.Storable(values.At(vertex)));
    ++count;
  }
  return count;
}

bool StoreWriter::Link(std::string_view type, NodeId start, NodeId end, const Entries& properties) {
  context_.Tick();
  if (!Exists(start) || !Exists(end)) return false;
  std::vector<Property> stored;
  stored.reserve(properties.size());
  for (const Entry& entry : properties)
    stored.push_back({writer_.InternKey(entry.key), context_.Storable(entry.value)});
  writer_.CreateRelationship(writer_.InternType(type), start, end, stored);
  return true;
}

bool StoreWriter::Exists(NodeId node) const {
  return writer_.Exists(node) && !context_.IsDeleted(Datum::Of(node));
}

}  // namespace nexus::cypher::gds

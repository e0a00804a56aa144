#include "storage/graph/graph_writer.h"
#include "storage/wal/change.h"

namespace nexus {
namespace {

template <typename Id>
void ExpectId(Id given, Id logged) {
  if (given != logged) {
    throw Error(ErrorCode::kDataDamaged, "It gave the id {} to what now gets {}.", logged, given);
  }
}

}  // namespace

void Replay(const Change& change, GraphWriter& graph) {
  std::visit(Overloaded{
                 [&](const NameAdded& c) { ExpectId(graph.AddName(c.kind, c.name), c.id); },
                 [&](const DefinitionSet& c) { graph.SetDefinition(c.name, c.text); },
                 [&](const NodeChange& c) {
                   if (!c.created) return graph.DeleteNode(c.node);
                   ExpectId(graph.CreateNode(c.labels, c.properties), c.node);
                 },
                 [&](const RelationshipChange& c) {
                   const auto& [id, type, start, end] = c.relationship;
                   if (!c.created) return graph.DeleteRelationship(id);
                   ExpectId(graph.CreateRelationship(type, start, end, c.properties), id);
                 },
                 [&](const LabelChange& c) { graph.SetLabel(c.node, c.label, c.added); },
                 [&](const NodePropertyChange& c) {
                   graph.SetProperty(c.node, c.property.key, c.property.after);
                 },
                 [&](const RelationshipPropertyChange& c) {
                   graph.SetProperty(c.relationship.id, c.property.key, c.property.after);
                 },
             },
             change);
}

}  // namespace nexus

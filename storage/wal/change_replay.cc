#include "storage/graph/graph_writer.h"
#include "storage/wal/change.h"

namespace nexus {
namespace {

void AddName(const NameAdded& added, GraphWriter& graph) {
  const Dictionary& names = graph.state().Names(added.kind);
  if (added.id != names.size() || names.Find(added.name)) {
    throw Error(ErrorCode::kDataDamaged, "The name {} cannot get the id {}.", Quoted(added.name),
                added.id);
  }
  graph.AddName(added.kind, added.name);
}

template <typename Record>
bool IsTaken(const PageRoot& pages, uint64_t slot) {
  return slot < SlotCount<Record>(pages) && !ReadRecord<Record>(pages, slot).free();
}

}  // namespace

bool NeedsCompaction(const Change& change, const PageRoot& pages) {
  if (const auto* c = std::get_if<NodeChange>(&change)) {
    return c->created && IsTaken<NodeRecord>(pages, Raw(c->node));
  }
  const auto* c = std::get_if<RelationshipChange>(&change);
  return c != nullptr && c->created && IsTaken<RelRecord>(pages, Raw(c->relationship.id));
}

void Replay(const Change& change, GraphWriter& graph, absl::FunctionRef<void()> check) {
  std::visit(Overloaded{
                 [&](const NameAdded& c) { AddName(c, graph); },
                 [&](const DefinitionSet& c) { graph.SetDefinition(c.name, c.text); },
                 [&](const NodeChange& c) {
                   if (!c.created) return graph.DeleteNode(c.node);
                   graph.CreateNode(c.labels, c.properties, c.node);
                 },
                 [&](const RelationshipChange& c) {
                   const auto& [id, type, start, end] = c.relationship;
                   if (!c.created) return graph.DeleteRelationship(id);
                   graph.CreateRelationship(type, start, end, c.properties, id);
                 },
                 [&](const LabelChange& c) { graph.SetLabel(c.node, c.label, c.added); },
                 [&](const NodePropertyChange& c) {
                   graph.SetProperty(c.node, c.property.key, c.property.after);
                 },
                 [&](const RelationshipPropertyChange& c) {
                   graph.SetProperty(c.relationship.id, c.property.key, c.property.after);
                 },
                 [&](const IndexChange& c) {
                   if (c.created) return graph.schema_editor().Create(c.index, check);
                   graph.schema_editor().DropIndex(c.index.name);
                 },
                 [&](const ConstraintChange& c) {
                   if (c.created) return graph.schema_editor().Create(c.constraint, check);
                   graph.schema_editor().DropConstraint(c.constraint.name);
                 },
                 [](const UpkeepDone&) {},
             },
             change);
}

}  // namespace nexus

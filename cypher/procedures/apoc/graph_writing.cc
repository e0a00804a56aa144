#include "cypher/procedures/apoc/graph_writing.h"

#include <algorithm>

namespace nexus::cypher::apoc {
namespace {

// In the rows' worth that Context::Tick counts.
constexpr uint64_t kChangeWork = 8;

std::vector<Property> StorableProperties(const Datum& map, Context& context) {
  std::vector<Property> properties;
  for (const auto& [key, value] : EntriesOf(map)) {
    if (!value.is_null())
      properties.push_back({context.writer().InternKey(key), context.Storable(value)});
  }
  context.Tick(kChangeWork + properties.size());
  return properties;
}

}  // namespace

std::vector<LabelId> InternLabels(const Datum& names, Context& context) {
  std::vector<LabelId> labels;
  for (const Datum& name : ItemsOf(names)) {
    context.Tick();
    labels.push_back(context.writer().InternLabel(NotNull(name).string()));
  }
  std::ranges::sort(labels);
  labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
  return labels;
}

int64_t SetProperty(const Datum& entity, std::string_view key, const Datum& value,
                    Context& context) {
  context.Tick(kChangeWork);
  context.RequireLive(entity);
  WriteTransaction& writer = context.writer();
  const auto set = [&](auto id) -> int64_t {
    if (value.is_null())
      return writer.FindKey(key) && writer.RemoveProperty(id, *writer.FindKey(key));
    writer.SetProperty(id, writer.InternKey(key), context.Storable(value));
    return 1;
  };
  return entity.is(Kind::kNode) ? set(entity.node()) : set(entity.relationship());
}

int64_t SetProperties(const Datum& entity, const Datum& map, Context& context) {
  int64_t count = 0;
  for (const auto& [key, value] : EntriesOf(map)) count += SetProperty(entity, key, value, context);
  return count;
}

Datum CreateNode(std::span<const LabelId> labels, const Datum& properties, Context& context) {
  return Datum::Of(context.writer().CreateNode(labels, StorableProperties(properties, context)));
}

Datum CreateRelationship(TypeId type, NodeId start, NodeId end, const Datum& properties,
                         Context& context) {
  return Datum::Of(context.writer().CreateRelationship(type, start, end,
                                                       StorableProperties(properties, context)));
}

void DeleteRelationship(RelId relationship, Context& context) {
  context.Tick(kChangeWork);
  const std::optional<Relationship> found = context.view().FindRelationship(relationship);
  if (!found) return;
  context.writer().DeleteRelationship(relationship);
  context.NoteDeleted(*found);
}

void DeleteNode(NodeId node, Context& context) {
  context.Tick(kChangeWork);
  for (const Neighbor& next : NeighborsOf(node, Direction::kBoth, context))
    DeleteRelationship(next.relationship, context);
  if (context.IsDeleted(Datum::Of(node))) return;
  context.writer().DeleteNode(node);
  context.NoteDeleted(node);
}

Datum Recreate(const Relationship& changed, Context& context) {
  const Datum properties = context.Properties(Datum::Of(changed.id));
  Datum made = CreateRelationship(changed.type, changed.start, changed.end, properties, context);
  DeleteRelationship(changed.id, context);
  return made;
}

Relationship LiveRelationship(const Datum& relationship, const Context& context) {
  context.RequireLive(NotNull(relationship));
  return context.Describe(relationship.relationship());
}

}  // namespace nexus::cypher::apoc

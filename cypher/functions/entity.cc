#include "cypher/functions/entity.h"

#include "cypher/functions/errors.h"
#include "cypher/value/stored.h"

namespace nexus::cypher {
namespace {

Datum WithNewVirtualId(VirtualEntity entity, const Datum& properties) {
  for (const auto& [key, value] : properties.map()) {
    if (!IsStorable(value))
      throw WrongType("The property {} cannot hold a node, a relationship or a path.", Quoted(key));
  }
  static std::atomic<int64_t> last_id = 0;
  entity.id = --last_id;
  return Datum::Virtual(std::move(entity), properties);
}

}  // namespace

Datum PropertiesOf(const Datum& entity_or_map, const Context& context) {
  if (entity_or_map.is_virtual()) return Datum::Map(entity_or_map.map());
  return entity_or_map.is(Kind::kMap) ? entity_or_map : context.Properties(entity_or_map);
}

Datum LabelsOf(const Datum& node, const Context& context) {
  if (node.is_virtual()) return node.virtual_entity().names;
  context.RequireLive(node);
  Items names;
  for (const LabelId label : context.view().Labels(node.node()))
    names.push_back(Datum::String(context.view().Name(label)));
  return Datum::List(std::move(names));
}

Datum TypeOf(const Datum& relationship, const Context& context) {
  if (relationship.is_virtual()) return relationship.virtual_entity().names;
  return Datum::String(context.view().Name(context.Describe(relationship.relationship()).type));
}

Datum StartOf(const Datum& relationship, const Context& context) {
  if (relationship.is_virtual()) return relationship.virtual_entity().start;
  return Datum::Of(context.Describe(relationship.relationship()).start);
}

Datum EndOf(const Datum& relationship, const Context& context) {
  if (relationship.is_virtual()) return relationship.virtual_entity().end;
  return Datum::Of(context.Describe(relationship.relationship()).end);
}

Datum VirtualNode(Datum labels, const Datum& properties) {
  return WithNewVirtualId({.names = std::move(labels)}, properties);
}

Datum VirtualRelationship(Datum start, std::string_view type, const Datum& properties, Datum end) {
  return WithNewVirtualId(
      {.names = Datum::String(type), .start = std::move(start), .end = std::move(end)}, properties);
}

}  // namespace nexus::cypher

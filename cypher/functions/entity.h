// Reads nodes and relationships, whether they are stored or virtual, and makes virtual ones.
#pragma once

#include "cypher/runtime/context.h"

namespace nexus::cypher {

// The kind that a client sees.
inline Kind ShownKind(const Datum& value) {
  if (!value.is_virtual()) return value.kind();
  return value.virtual_entity().is_node() ? Kind::kNode : Kind::kRelationship;
}

// Each of these takes a value whose ShownKind suits it.
inline int64_t EntityId(const Datum& entity) {
  return entity.is_virtual() ? entity.virtual_entity().id : static_cast<int64_t>(entity.word());
}
Datum PropertiesOf(const Datum& entity_or_map, const Context& context);
Datum LabelsOf(const Datum& node, const Context& context);
Datum TypeOf(const Datum& relationship, const Context& context);
Datum StartOf(const Datum& relationship, const Context& context);
Datum EndOf(const Datum& relationship, const Context& context);

// `labels` is a list of strings. Throws kTypeError if a property could not be stored.
Datum VirtualNode(Datum labels, const Datum& properties);
Datum VirtualRelationship(Datum start, std::string_view type, const Datum& properties, Datum end);

}  // namespace nexus::cypher

// Changes to the graph, for APOC's families. As in Neo4j, a query's summary does not count them.
#pragma once

#include "cypher/procedures/apoc/graph_reading.h"

namespace nexus::cypher::apoc {

// Ascending, and each once. The list may be null.
std::vector<LabelId> InternLabels(const Datum& names, Context& context);

// A null removes the property. Each returns how many it has set or removed.
int64_t SetProperty(const Datum& entity, std::string_view key, const Datum& value,
                    Context& context);
int64_t SetProperties(const Datum& entity, const Datum& map, Context& context);

// The map may be null.
Datum CreateNode(std::span<const LabelId> labels, const Datum& properties, Context& context);
Datum CreateRelationship(TypeId type, NodeId start, NodeId end, const Datum& properties,
                         Context& context);

void DeleteRelationship(RelId relationship, Context& context);
// With its relationships.
void DeleteNode(NodeId node, Context& context);

// A relationship cannot change its type or its ends, so this makes one with those of `changed` and
// the properties of the old one, which it deletes.
Datum Recreate(const Relationship& changed, Context& context);

// Throws if this query has deleted it.
Relationship LiveRelationship(const Datum& relationship, const Context& context);

}  // namespace nexus::cypher::apoc

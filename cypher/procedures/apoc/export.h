// The formats of apoc.export.
#pragma once

#include "cypher/procedures/apoc/subgraph.h"

namespace nexus::cypher::apoc {

struct CypherDump {
  Text schema;
  Text nodes;
  Text relationships;
  Text cleanup;
};

// Statements that make it again. With `has_all_schema`, also the indexes and constraints on labels
// and types that it lacks.
CypherDump DumpAsCypher(const Subgraph& graph, bool has_all_schema, const Config& config,
                        Context& context);

Text DumpAsGraphMl(const Subgraph& graph, const Config& config, Context& context);

// With a row for each node, and then one for each relationship.
Text DumpAsCsv(const Subgraph& graph, const Config& config, Context& context);
Text DumpAsCsv(const NestedResult& result, const Config& config, Context& context);

// A property as one cell's or element's text. Lists, maps and points are JSON.
std::string PlainText(const Datum& value, Context& context);

}  // namespace nexus::cypher::apoc

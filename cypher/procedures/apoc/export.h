// The formats of apoc.export.
#pragma once

#include "cypher/procedures/apoc/values.h"

namespace nexus::cypher::apoc {

struct Subgraph {
  std::string_view source;  // "database", "data" or "graph".
  Items nodes;
  Items relationships;
};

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

}  // namespace nexus::cypher::apoc

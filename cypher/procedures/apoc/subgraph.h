// Some of the graph's nodes and relationships, for the procedures that export or describe them.
#pragma once

#include "cypher/procedures/apoc/values.h"
#include "cypher/runtime/nested_statement.h"

namespace nexus::cypher::apoc {

struct Subgraph {
  std::string_view source;  // "database", "data", "graph" or "statement".
  Items nodes;
  Items relationships;
};

// Each reads the first of a call's arguments, and the last for its options.
Subgraph WholeGraph(Arguments in, Context& context);
Subgraph GivenLists(Arguments in, Context& context);
Subgraph GivenMap(Arguments in, Context& context);
Subgraph ReturnedByStatement(Arguments in, Context& context);
Subgraph GivenMapOrStatement(Arguments in, Context& context);

// Runs the first argument, with the option `params`. It may only read.
NestedResult RunStatement(Arguments in, Context& context);
// The stored entities in its rows, however deep.
Subgraph EntitiesIn(const NestedResult& result, Context& context);

}  // namespace nexus::cypher::apoc

// The families of GDS's procedures. Each has a file of its own.
#pragma once

#include "cypher/functions/aggregate.h"
#include "cypher/procedures/procedure.h"

namespace nexus::cypher::gds {

void AddAlgorithms(ProcedureTable& table);
void AddCatalogListings(ProcedureTable& table);
void AddGraphWrites(ProcedureTable& table);
void AddGraphStreams(ProcedureTable& table);
void AddNativeProjection(ProcedureTable& table);

// gds.graph.project as an aggregating function.
Aggregate CypherProjection();

// Adds it as one whose rows can change while the stored graph does not.
void AddVolatile(ProcedureTable& table, Procedure procedure);

inline Procedure::Input GraphNameInput() { return {"graphName", types::kString}; }
inline Procedure::Input ConfigurationInput() {
  return {"configuration", types::kMap, Datum::Map({})};
}
// Labels or types, by default all.
inline Procedure::Input NamesInput(std::string name) {
  return {std::move(name), types::kString | types::kList, Datum::List({Datum::String("*")})};
}

}  // namespace nexus::cypher::gds

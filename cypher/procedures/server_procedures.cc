// What drivers and tools ask of a server.
#include "cypher/procedures/built_in.h"
#include "cypher/procedures/rows.h"

namespace nexus::cypher {
namespace {

RowSource Ping(std::span<const Datum>, Context&) { return SourceOf({{Datum::Boolean(true)}}); }

// Libraries look for this name, and choose which Cypher to send by the version.
RowSource Components(std::span<const Datum>, Context&) {
  return SourceOf({{Datum::String("Neo4j Kernel"), Datum::List({Datum::String("5.26.0")}),
                    Datum::String("community")}});
}

}  // namespace

void AddServerProcedures(ProcedureTable& table) {
  table.Add({.name = "db.ping",
             .outputs = {{"success", types::kBoolean}},
             .description = "Shows that the server answers queries.",
             .call = Ping});
  table.Add({.name = "dbms.components",
             .outputs = {{"name", types::kString},
                         {"versions", kStringList},
                         {"edition", types::kString}},
             .description = "Names the release of Neo4j whose Cypher this server follows.",
             .call = Components,
             .mode = Procedure::Mode::kDbms});
}

}  // namespace nexus::cypher

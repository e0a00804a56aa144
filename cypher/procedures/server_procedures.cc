// What drivers and tools ask of a server.
#include <absl/strings/ascii.h>
#include "cypher/functions/text.h"
#include "cypher/procedures/administration.h"
#include "cypher/procedures/built_in.h"
#include "cypher/procedures/rows.h"
#include "cypher/procedures/searching.h"
#include "cypher/runtime/nested_statement.h"
#include "cypher/value/stored.h"

namespace nexus::cypher {
namespace {

RowSource Ping(std::span<const Datum>, Context&) { return SourceOf({{Datum::Boolean(true)}}); }

// Libraries look for this name, and choose which Cypher to send by the version. They create
// databases only for this edition.
RowSource Components(std::span<const Datum>, Context&) {
  return SourceOf({{Datum::String("Neo4j Kernel"), Datum::List({Datum::String("5.26.0")}),
                    Datum::String("enterprise")}});
}

RowSource InfoOf(std::string_view database, Context& context) {
  const admin::Host::Names names = std::vector{std::string(database)};
  Rows rows;
  for (const Datum& listed : HostOf(context).List(admin::Listing::kDatabases, names)) {
    const Datum& created = *listed.Find("creationTime");
    rows.push_back({*listed.Find("databaseID"), *listed.Find("name"),
                    created.is_null() ? created : Datum::String(ScalarText(created))});
  }
  return SourceOf(std::move(rows));
}

RowSource ListConfig(std::span<const Datum> arguments, Context& context) {
  const std::string wanted =
      absl::AsciiStrToLower(std::string(TextOf(arguments[0], "search string")));
  Rows rows;
  for (const Datum& setting : HostOf(context).List(admin::Listing::kSettings, std::nullopt)) {
    if (setting.Find("name")->string().find(wanted) == std::string_view::npos) continue;
    Items& row = rows.emplace_back();
    for (const char* column : {"name", "description", "value", "isDynamic", "defaultValue",
                               "startupValue", "isExplicitlySet"})
      row.push_back(*setting.Find(column));
    row.emplace_back();
  }
  return SourceOf(std::move(rows));
}

size_t DropPlans(Context& context) {
  context.BeginLongWork();
  context.transaction().Require(admin::kMaintenance, "Clearing the plan cache");
  return DropCachedPlans(context);
}

RowSource ClearCaches(std::span<const Datum>, Context& context) {
  const size_t count = DropPlans(context);
  return SourceOf({{Datum::String(fmt::format("Query caches cleared of {} queries.", count))}});
}

RowSource SetMetadata(std::span<const Datum> arguments, Context& context) {
  HostOf(context).set_metadata(ToStored(arguments[0]));
  return {};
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
  const std::vector<Procedure::Output> info = {
      {"id", types::kString}, {"name", types::kString}, {"creationDate", types::kString}};
  table.Add(
      {.name = "db.info",
       .outputs = info,
       .description = "Names the database in use.",
       .call = [](std::span<const Datum>,
                  Context& context) { return InfoOf(HostOf(context).database_name(), context); },
       .is_volatile = true});
  table.Add(
      {.name = "dbms.info",
       .outputs = info,
       .description = "Names the database system.",
       .call = [](std::span<const Datum>, Context& context) { return InfoOf("system", context); },
       .is_volatile = true,
       .mode = Procedure::Mode::kDbms});
  table.Add({.name = "db.clearQueryCaches",
             .outputs = {{"value", types::kString}},
             .description = "Drops the database's cached plans.",
             .call = ClearCaches,
             .is_volatile = true,
             .mode = Procedure::Mode::kDbms});
  table.Add({.name = "db.prepareForReplanning",
             .inputs = {{"timeOutSeconds", types::kInteger, Datum::Integer(300)}},
             .description = "Drops the database's cached plans.",
             .call =
                 [](std::span<const Datum>, Context& context) {
                   DropPlans(context);
                   return RowSource();
                 },
             .is_volatile = true});
  table.Add({.name = "dbms.listConfig",
             .inputs = {{"searchString", types::kString, Datum::String("")}},
             .outputs = {{"name", types::kString},
                         {"description", types::kString},
                         {"value", types::kString},
                         {"dynamic", types::kBoolean},
                         {"defaultValue", types::kString},
                         {"startupValue", types::kString},
                         {"explicitlySet", types::kBoolean},
                         {"validValues", types::kString}},
             .description = "Lists the settings whose names contain a text, as SHOW SETTINGS does.",
             .call = ListConfig,
             .is_volatile = true,
             .mode = Procedure::Mode::kDbms});
  table.Add({.name = "tx.setMetaData",
             .inputs = {{"data", types::kMap}},
             .description = "Attaches a map to the transaction, for SHOW TRANSACTIONS.",
             .call = SetMetadata,
             .is_volatile = true,
             .mode = Procedure::Mode::kDbms});
  table.Add({.name = "tx.getMetaData",
             .outputs = {{"metadata", types::kMap}},
             .description = "Gives the map that is attached to the transaction.",
             .call =
                 [](std::span<const Datum>, Context& context) {
                   return SourceOf({{MetadataAsMap(HostOf(context).metadata())}});
                 },
             .is_volatile = true,
             .mode = Procedure::Mode::kDbms});
}

}  // namespace nexus::cypher

// gds.graph.list, exists and drop.

#include "cypher/procedures/gds/catalog.h"
#include "cypher/procedures/gds/distribution.h"
#include "cypher/procedures/gds/families.h"
#include "cypher/procedures/rows.h"
#include "cypher/value/stored.h"

namespace nexus::cypher::gds {
namespace {

Datum TimeOf(Context::WallTime time) {
  const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
  const auto nanos = static_cast<int32_t>((time - seconds) / std::chrono::nanoseconds(1));
  return Datum::OfMoment(Kind::kDateTime, seconds.time_since_epoch().count(), nanos, 0);
}

std::string SizeText(uint64_t bytes) {
  constexpr std::string_view kUnits[] = {"Bytes", "KiB", "MiB", "GiB", "TiB"};
  size_t unit = 0;
  for (; bytes >= 10'240 && unit + 1 < std::size(kUnits); ++unit) bytes /= 1024;
  return fmt::format("{} {}", bytes, kUnits[unit]);
}

Datum SchemaOf(const Graph& graph, bool has_orientation, Context& context) {
  // By NodeValues::Form.
  constexpr std::string_view kForms[] = {"Float",           "Integer",       "Float",
                                         "List of Integer", "List of Float", "List of Float"};
  Entries nodes;
  for (const auto& [label, members] : graph.labels) {
    Entries properties;
    for (const auto& [name, property] : graph.node_properties) {
      const std::string_view form = kForms[static_cast<size_t>(property.values->form())];
      if (property.IsOn(label)) properties.push_back({name, Datum::String(form)});
      context.Tick();
    }
    nodes.push_back({label, Datum::Map(std::move(properties))});
  }
  Entries relationships;
  for (const auto& [type, set] : graph.relationships) {
    Entries properties;
    for (const auto& [name, property] : set.properties)
      properties.push_back({name, Datum::String("Float")});
    Datum described = Datum::Map(std::move(properties));
    if (has_orientation) {
      const Datum direction = Datum::String(set.is_undirected() ? "UNDIRECTED" : "DIRECTED");
      described = Datum::Map({{"direction", direction}, {"properties", described}});
    }
    relationships.push_back({type, described});
  }
  return Datum::Map({{"graphProperties", Datum::Map({})},
                     {"nodes", Datum::Map(std::move(nodes))},
                     {"relationships", Datum::Map(std::move(relationships))}});
}

Items GraphRow(const Graph& graph, Context& context) {
  const auto size = static_cast<double>(graph.nodes->size());
  const auto edges = static_cast<double>(graph.relationship_count());
  return {Datum::String(graph.name),
          Datum::String(DatabaseName(context)),
          Datum::String("local"),
          Datum::String(SizeText(graph.memory->bytes())),
          CountOf(graph.memory->bytes()),
          CountOf(graph.nodes->size()),
          CountOf(graph.relationship_count()),
          FromStored(*graph.configuration),
          Datum::Float(size > 1 ? edges / size / (size - 1) : 0),
          TimeOf(graph.created),
          TimeOf(graph.modified),
          SchemaOf(graph, false, context),
          SchemaOf(graph, true, context)};
}

Datum DegreeDistribution(const Graph& graph, Context& context) {
  Meter meter = MeterOf(context);
  auto degrees = meter.NewArray<double>(graph.nodes->size());
  for (const auto& [type, set] : graph.relationships) {
    for (Vertex vertex = 0; vertex < degrees.size(); ++vertex, meter.Tick())
      degrees[vertex] += static_cast<double>(set.edges->DegreeOf(vertex));
  }
  return DistributionOf(std::move(degrees), true, meter);
}

RowSource CallList(std::span<const Datum> arguments, Context& context) {
  std::vector<Shared<Graph>> graphs =
      arguments[0].is_null() ? ListGraphs(context) : std::vector{FindGraph(arguments[0], context)};
  std::erase(graphs, nullptr);
  Rows rows;
  for (const Shared<Graph>& graph : graphs) {
    Items& row = rows.emplace_back(GraphRow(*graph, context));
    row.insert(row.begin(), DegreeDistribution(*graph, context));
  }
  return SourceOf(std::move(rows));
}

RowSource CallExists(std::span<const Datum> arguments, Context& context) {
  return SourceOf({{arguments[0], Datum::Boolean(FindGraph(arguments[0], context) != nullptr)}});
}

RowSource CallDrop(std::span<const Datum> arguments, Context& context) {
  context.BeginLongWork();
  const auto is_own = [](const Datum& given, std::string_view own) {
    return given.is_null() || given.string().empty() || given.string() == own;
  };
  if (!is_own(arguments[2], DatabaseName(context)) || !is_own(arguments[3], context.user())) {
    throw Error(ErrorCode::kInvalidArgument,
                "gds.graph.drop drops only your own graphs, in the database that it runs in.");
  }
  const bool must_exist = arguments[1].is_null() || arguments[1].boolean();
  std::set<Shared<Graph>> graphs;
  Rows rows;
  for (const Datum& name : OneOrMany(arguments[0])) {
    const Shared<Graph> graph = must_exist ? RequireGraph(name, context) : FindGraph(name, context);
    if (graph && graphs.insert(graph).second) rows.push_back(GraphRow(*graph, context));
    context.Tick();
  }
  for (const Shared<Graph>& graph : graphs) DropGraph(*graph, context);
  return SourceOf(std::move(rows));
}

}  // namespace

void AddCatalogListings(ProcedureTable& table) {
  using namespace types;
  std::vector<Procedure::Output> outputs{{"graphName", kString},
                                         {"database", kString},
                                         {"databaseLocation", kString},
                                         {"memoryUsage", kString},
                                         {"sizeInBytes", kInteger},
                                         {"nodeCount", kInteger},
                                         {"relationshipCount", kInteger},
                                         {"configuration", kMap},
                                         {"density", kFloat},
                                         {"creationTime", kDateTime},
                                         {"modificationTime", kDateTime},
                                         {"schema", kMap},
                                         {"schemaWithOrientation", kMap}};
  AddVolatile(table, {.name = "gds.graph.drop",
                      .inputs = {{"graphName", kString | kList},
                                 {"failIfMissing", kBoolean, Datum::Boolean(true)},
                                 {"dbName", kString, Datum::String("")},
                                 {"username", kString, Datum::String("")}},
                      .outputs = outputs,
                      .description = "Frees a named graph.",
                      .call = CallDrop});
  outputs.insert(outputs.begin(), {"degreeDistribution", kMap});
  AddVolatile(table, {.name = "gds.graph.list",
                      .inputs = {{"graphName", kString, Datum()}},
                      .outputs = outputs,
                      .description = "Lists your named graphs in this database.",
                      .call = CallList});
  AddVolatile(table, {.name = "gds.graph.exists",
                      .inputs = {GraphNameInput()},
                      .outputs = {{"graphName", kString}, {"exists", kBoolean}},
                      .description = "Tells whether you have a named graph of that name.",
                      .call = CallExists});
}

}  // namespace nexus::cypher::gds

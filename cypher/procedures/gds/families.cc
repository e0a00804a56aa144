// Registers GDS's names, and has the few that tell of GDS itself or turn ids into nodes.
#include "cypher/procedures/gds/families.h"

#include <cmath>

#include "cypher/functions/errors.h"
#include "cypher/functions/groups.h"
#include "cypher/procedures/built_in.h"
#include "cypher/procedures/gds/catalog.h"
#include "cypher/procedures/listings.h"
#include "cypher/procedures/rows.h"
#include "storage/algorithms/projection.h"

namespace nexus::cypher {
namespace gds {
namespace {

// The release whose names and defaults these are. Clients choose what to send by it.
constexpr std::string_view kGdsVersion = "2.13.0";

// As SHOW has them.
void ListCallables(std::string_view subject, const char* type, std::string_view part, Rows& rows,
                   Context& context) {
  const std::shared_ptr<const ProcedureTable> table = ProcedureTable::BuiltIn();
  const std::optional<Listing> listing = FindListing(subject, "", *table);
  NEXUS_ASSERT(listing);
  const std::vector<Procedure::Output>& outputs = listing->procedure.outputs;
  Items shown(outputs.size());
  const auto column = [&](std::string_view name) -> const Datum& {
    return shown[std::ranges::find(outputs, name, &Procedure::Output::name) - outputs.begin()];
  };
  for (const RowSource next = listing->procedure.call({}, context); next(shown);) {
    const std::string_view name = column("name").string();
    if (!name.starts_with("gds.") || name.find(part) == std::string_view::npos) continue;
    rows.push_back(
        {column("name"), column("description"), column("signature"), Datum::String(type)});
  }
}

RowSource CallGdsList(std::span<const Datum> arguments, Context& context) {
  const std::string_view part = arguments[0].is_null() ? "" : arguments[0].string();
  Rows rows;
  ListCallables("PROCEDURES", "procedure", part, rows, context);
  ListCallables("FUNCTIONS", "function", part, rows, context);
  return SourceOf(std::move(rows));
}

// The Python client asks this while a call runs, and warns unless the answer has these words.
RowSource CallListProgress(std::span<const Datum> arguments, Context&) {
  if (arguments[0].is_null() || arguments[0].string().empty()) return SourceOf({});
  throw Error(
      ErrorCode::kNotFound,
      "No task with job id `{}` was found. Progress is not tracked; SHOW TRANSACTIONS lists "
      "what is running.",
      arguments[0].string());
}

void AddDescriptions(ProcedureTable& table) {
  using namespace types;
  table.Add({.name = "gds.version",
             .outputs = {{"gdsVersion", kString}},
             .description = "The release of GDS that these procedures follow.",
             .call = [](auto, Context&) { return SourceOf({{Datum::String(kGdsVersion)}}); }});
  table.Add({.name = "gds.debug.sysInfo",
             .outputs = {{"key", kString}, {"value", kString}},
             .description = "The release and the edition of GDS that these procedures follow.",
             .call = [](auto, Context&) {
               return SourceOf({{Datum::String("gdsVersion"), Datum::String(kGdsVersion)},
                                {Datum::String("gdsEdition"), Datum::String("Unlicensed")}});
             }});
  table.Add({.name = "gds.list",
             .inputs = {{"name", kString, Datum::String("")}},
             .outputs = {{"name", kString},
                         {"description", kString},
                         {"signature", kString},
                         {"type", kString}},
             .description = "Lists GDS's procedures and functions whose names hold that text.",
             .call = CallGdsList});
  table.Add({.name = "gds.listProgress",
             .inputs = {{"jobId", kString, Datum::String("")}},
             .outputs = {{"jobId", kString},
                         {"taskName", kString},
                         {"progress", kString},
                         {"status", kString}},
             .description = "Finds no job, as progress is not tracked. Clients expect it to exist.",
             .call = CallListProgress});
}

NodeId NodeIdOf(const Datum& id, std::string_view function) {
  if (id.is(Kind::kNode)) return id.node();
  if (const std::optional<int64_t> number = WholeNumberOf(id))
    return NodeId{static_cast<uint64_t>(*number)};
  throw WrongType("{}() takes the id of a node, which is a whole number, but got a {}.", function,
                  KindName(id.kind()));
}

// Null if there is none.
Datum NodeWithId(const Datum& id, std::string_view function, const Context& context) {
  const NodeId node = NodeIdOf(id, function);
  return context.view().Exists(node) ? Datum::Of(node) : Datum();
}

Datum AsNode(std::span<const Datum> arguments, Context& context) {
  return NodeWithId(arguments[0], "gds.util.asNode", context);
}

Datum AsNodes(std::span<const Datum> arguments, Context& context) {
  Items nodes;
  for (const Datum& id : arguments[0].list()) {
    Datum node = NodeWithId(id, "gds.util.asNodes", context);
    if (!node.is_null()) nodes.push_back(std::move(node));
    context.Tick();
  }
  return Datum::List(std::move(nodes));
}

Datum ProjectedProperty(std::span<const Datum> arguments, Context& context) {
  const Shared<Graph> graph = RequireGraph(arguments[0], context);
  const NodeId node = NodeIdOf(arguments[1], "gds.util.nodeProperty");
  const Vertex vertex = FindVertex(*graph->nodes, node);
  if (vertex == kNoVertex)
    throw InvalidArgument("The graph {} has no node {}.", Quoted(graph->name), node);
  const auto property = graph->node_properties.find(arguments[2].string());
  if (property == graph->node_properties.end())
    throw NotInGraph(*graph, "node property", arguments[2].string(), graph->node_properties);
  if (arguments.size() > 3 && arguments[3].string() != kEvery) {
    const auto label = graph->labels.find(arguments[3].string());
    if (label == graph->labels.end())
      throw NotInGraph(*graph, "label", arguments[3].string(), graph->labels);
    if (!std::ranges::binary_search(*label->second, vertex)) return {};
  }
  const NodeValues& values = *property->second.values;
  return values.Has(vertex) ? values.At(vertex) : Datum();
}

bool IsFinite(const Datum& number) { return !number.is_null() && std::isfinite(number.number()); }

}  // namespace

void AddVolatile(ProcedureTable& table, Procedure procedure) {
  procedure.is_volatile = true;
  table.Add(std::move(procedure));
}

}  // namespace gds

void AddGdsProcedures(ProcedureTable& table) {
  for (const auto add : {gds::AddAlgorithms, gds::AddCatalogListings, gds::AddDescriptions,
                         gds::AddGraphStreams, gds::AddGraphWrites, gds::AddNativeProjection})
    add(table);
}

std::vector<Function> GdsFunctions() {
  using namespace types;
  using In = std::span<const Datum>;
  constexpr std::string_view kCategory = "GDS";
  return {{"gds.version",
           {},
           kString,
           kCategory,
           "The release of GDS that these procedures follow.",
           [](In, Context&) { return Datum::String(gds::kGdsVersion); }},
          {"gds.graph.exists",
           {{"graphName", kString}},
           kBoolean,
           kCategory,
           "Whether you have a named graph of that name.",
           [](In in, Context& context) {
             return Datum::Boolean(gds::FindGraph(in[0], context) != nullptr);
           },
           Function::kVolatile},
          {"gds.util.asNode",
           {{"nodeId", kNumber}},
           kNode,
           kCategory,
           "The node that has that id, or null.",
           gds::AsNode},
          {"gds.util.asNodes",
           {{"nodeIds", Type::ListOf(kNumber)}},
           Type::ListOf(kNode),
           kCategory,
           "The nodes that have those ids.",
           gds::AsNodes},
          {"gds.util.nodeProperty",
           {{"graphName", kString},
            {"nodeId", kNode | kNumber},
            {"propertyKey", kString},
            {"nodeLabel", kString, Parameter::kOptional}},
           kNumber | Type::ListOf(kNumber),
           kCategory,
           "A node's property in a named graph.",
           gds::ProjectedProperty,
           Function::kVolatile},
          {"gds.util.NaN",
           {},
           kFloat,
           kCategory,
           "The float that is not a number.",
           [](In, Context&) { return Datum::Float(NAN); }},
          {"gds.util.infinity",
           {},
           kFloat,
           kCategory,
           "The positive infinite float.",
           [](In, Context&) { return Datum::Float(HUGE_VAL); }},
          {"gds.util.isFinite",
           {{"value", kNumber}},
           kBoolean,
           kCategory,
           "Whether it is neither infinite, NaN nor null.",
           [](In in, Context&) { return Datum::Boolean(gds::IsFinite(in[0])); },
           Function::kSeesNulls},
          {"gds.util.isInfinite",
           {{"value", kNumber}},
           kBoolean,
           kCategory,
           "Whether it is infinite, NaN or null.",
           [](In in, Context&) { return Datum::Boolean(!gds::IsFinite(in[0])); },
           Function::kSeesNulls}};
}

std::vector<Aggregate> GdsAggregates() { return {gds::CypherProjection()}; }

}  // namespace nexus::cypher

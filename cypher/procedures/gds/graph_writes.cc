// The procedures that write parts of a named graph to the store, or change the graph.

#include <cmath>

#include "cypher/procedures/gds/catalog.h"
#include "cypher/procedures/gds/edge_list.h"
#include "cypher/procedures/gds/families.h"
#include "cypher/procedures/gds/selection.h"
#include "cypher/procedures/gds/store_writer.h"
#include "cypher/procedures/rows.h"

namespace nexus::cypher::gds {
namespace {

const Selection::NamedSet& RequireType(const Graph& graph, std::string_view type) {
  const auto found = graph.relationships.find(type);
  if (found != graph.relationships.end()) return *found;
  throw NotInGraph(graph, "relationship type", type, graph.relationships);
}

// Calls visit(source, target, edge) for each.
void ForEachLink(const CompactGraph& edges, Meter& meter, const auto& visit) {
  for (Vertex source = 0; source < edges.size(); ++source) {
    uint64_t edge = edges.offsets[source];
    edges.ForEachEdge(source, meter, [&](Vertex target, double) { visit(source, target, edge++); });
  }
}

RowSource WriteNodeProperties(std::span<const Datum> arguments, Context& context) {
  Stopwatch stopwatch;
  AlgorithmConfig config("gds.graph.nodeProperties.write", arguments[3]);
  IgnoreHints(config);
  config.Finish();
  Meter meter = MeterOf(context);
  Selection selection(RequireGraph(arguments[0], context),
                      config.NamesOf("nodeLabels", arguments[2]), {}, meter);
  // By the key that each is stored under, which a map may give.
  ByName<const NodeValues*> columns;
  const auto add = [&](const Datum& name, const Datum& key) {
    columns[std::string(config.NameOf("nodeProperties", key))] =
        &selection.NodeProperty(config.NameOf("nodeProperties", name));
    meter.Tick();
  };
  for (const Datum& item : OneOrMany(arguments[1])) {
    if (!item.is(Kind::kMap)) {
      add(item, item);
      continue;
    }
    for (const Entry& entry : item.map()) add(Datum::String(entry.key), entry.value);
  }
  StoreWriter writer(selection.graph(), context);
  uint64_t count = 0;
  Items keys;
  for (const auto& [key, values] : columns) {
    count += writer.SetProperties(key, selection.nodes(), *values);
    keys.push_back(Datum::String(key));
  }
  return SourceOf({{stopwatch.Lap(), arguments[0], Datum::List(std::move(keys)), CountOf(count),
                    config.Effective()}});
}

// The third argument is one property or none, or a list.
RowSource WriteRelationships(std::string_view owner, std::span<const Datum> arguments,
                             Context& context) {
  Stopwatch stopwatch;
  AlgorithmConfig config(owner, arguments[3]);
  IgnoreHints(config);
  config.Finish();
  const Shared<Graph> graph = RequireGraph(arguments[0], context);
  const Selection::NamedSet& set =
      RequireType(*graph, config.NameOf("relationshipType", arguments[1]));
  const Datum& given = arguments[2];
  const bool has_none = given.is_null() || (given.is(Kind::kString) && given.string().empty());
  ByName<const Array<double>*> columns;
  if (!has_none) {
    for (const std::string& name : config.NamesOf("relationshipProperty", given))
      columns[name] = RequireEdgeProperty(*graph, set, name).values.get();
  }
  StoreWriter writer(*graph, context);
  Meter meter = MeterOf(context);
  uint64_t links = 0;
  uint64_t values = 0;
  ForEachLink(*set.second.edges, meter, [&](Vertex source, Vertex target, uint64_t edge) {
    Entries properties;
    for (const auto& [name, column] : columns) {
      if (!std::isnan((*column)[edge])) properties.push_back({name, Datum::Float((*column)[edge])});
    }
    if (!writer.Link(set.first, (*graph->nodes)[source], (*graph->nodes)[target], properties))
      return;
    ++links;
    values += properties.size();
  });
  return SourceOf({{stopwatch.Lap(), arguments[0], arguments[1], has_none ? Datum() : given,
                    CountOf(links), CountOf(values), config.Effective()}});
}

RowSource DropNodeProperties(std::span<const Datum> arguments, Context& context) {
  context.BeginLongWork();
  AlgorithmConfig config("gds.graph.nodeProperties.drop", arguments[2]);
  const bool must_exist = config.Flag("failIfMissing", true);
  IgnoreHints(config);
  config.Finish();
  const std::vector<std::string> names = config.NamesOf("nodeProperties", arguments[1]);
  const Shared<Graph> graph = RequireGraph(arguments[0], context);
  Items row;
  ChangeGraph(*graph, context, [&](Graph& changed) {
    std::set<std::string> dropped;
    uint64_t count = 0;
    for (const std::string& name : names) {
      const auto found = changed.node_properties.find(name);
      if (found == changed.node_properties.end()) {
        if (!must_exist || dropped.contains(name)) continue;
        throw NotInGraph(changed, "node property", name, changed.node_properties);
      }
      const NodeValues& values = *found->second.values;
      for (Vertex vertex = 0; vertex < values.size(); ++vertex, context.Tick())
        count += values.Has(vertex) ? 1 : 0;
      changed.node_properties.erase(found);
      dropped.insert(name);
    }
    row = {arguments[0], StringList(dropped), CountOf(count)};
  });
  return SourceOf({std::move(row)});
}

RowSource DropRelationships(std::span<const Datum> arguments, Context& context) {
  context.BeginLongWork();
  const Datum no_settings;
  const AlgorithmConfig config("gds.graph.relationships.drop", no_settings);
  const std::string type(config.NameOf("relationshipType", arguments[1]));
  const Shared<Graph> graph = RequireGraph(arguments[0], context);
  Items row;
  ChangeGraph(*graph, context, [&](Graph& changed) {
    const EdgeSet& set = RequireType(changed, type).second;
    const Datum count = CountOf(set.edges->targets.size());
    Entries properties;
    for (const auto& [name, property] : set.properties) properties.push_back({name, count});
    row = {arguments[0], arguments[1], count, Datum::Map(std::move(properties))};
    changed.relationships.erase(type);
  });
  return SourceOf({std::move(row)});
}

RowSource MakeUndirected(std::span<const Datum> arguments, Context& context) {
  context.BeginLongWork();
  Stopwatch stopwatch;
  AlgorithmConfig config("gds.graph.relationships.toUndirected", arguments[1]);
  const Shared<Graph> graph = RequireGraph(arguments[0], context);
  const auto& [type, set] = RequireType(*graph, config.RequiredName("relationshipType"));
  const std::string new_type(config.RequiredName("mutateRelationshipType"));
  if (set.is_undirected()) {
    throw Error(ErrorCode::kInvalidArgument, "The relationship type {} is undirected already.",
                Quoted(type));
  }
  // One aggregation for all, or a map of one for each property.
  const Datum no_settings;
  const Datum* given = arguments[1].Find("aggregation");
  const bool is_map = given != nullptr && given->is(Kind::kMap);
  const Merging merging = is_map ? Merging::kDefault : ReadMerging(config);
  AlgorithmConfig mergings(config.owner(), is_map ? *config.Read("aggregation") : no_settings);
  Meter meter = MeterOf(context);
  EdgeList list(meter);
  for (const auto& [name, property] : set.properties) {
    list.columns.push_back({name, Array<double>(*property.values, meter.memory()),
                            ReadMerging(mergings, name), property.stored_key});
  }
  mergings.Finish();
  IgnoreHints(config);
  config.Finish();
  list.ends.reserve(set.edges->targets.size());
  ForEachLink(*set.edges, meter, [&](Vertex source, Vertex target, uint64_t) {
    list.ends.emplace_back(source, target);
  });
  const Datum preparation_millis = stopwatch.Lap();

  Meter kept = MeterOf(context, graph->memory.get());
  EdgeSet undirected = list.Build(graph->nodes->size(), true, merging, kept);
  undirected.stored_type = set.stored_type;
  const Datum compute_millis = stopwatch.Lap();
  const Datum configuration = config.Effective();
  const Datum finishing_millis = stopwatch.Lap();
  ChangeGraph(*graph, context, [&](Graph& changed) {
    if (changed.relationships.emplace(new_type, undirected).second) return;
    throw Error(ErrorCode::kInvalidArgument,
                "The relationship type {} already exists in the graph {}.", Quoted(new_type),
                Quoted(changed.name));
  });
  return SourceOf(
      {{CountOf(list.ends.size()), CountOf(undirected.edges->targets.size()), stopwatch.Lap(),
        finishing_millis, preparation_millis, compute_millis, configuration}});
}

Procedure RelationshipWrite(std::string_view name, const Procedure::Input& properties) {
  using namespace types;
  return {
      .name = std::string(name),
      .inputs = {GraphNameInput(), {"relationshipType", kString}, properties, ConfigurationInput()},
      .outputs = {{"writeMillis", kInteger},
                  {"graphName", kString},
                  {"relationshipType", kString},
                  {properties.name, properties.type},
                  {"relationshipsWritten", kInteger},
                  {"propertiesWritten", kInteger},
                  {"configuration", kMap}},
      .description = "Stores a named graph's relationships of one type.",
      .call = std::bind_front(WriteRelationships, name),
      .writes = true};
}

}  // namespace

void AddGraphWrites(ProcedureTable& table) {
  using namespace types;
  AddVolatile(table, {.name = "gds.graph.nodeProperties.write",
                      .inputs = {GraphNameInput(),
                                 {"nodeProperties", kString | kList | kMap},
                                 NamesInput("nodeLabels"),
                                 ConfigurationInput()},
                      .outputs = {{"writeMillis", kInteger},
                                  {"graphName", kString},
                                  {"nodeProperties", kStringList},
                                  {"propertiesWritten", kInteger},
                                  {"configuration", kMap}},
                      .description = "Stores properties of a named graph's nodes.",
                      .call = WriteNodeProperties,
                      .writes = true});
  AddVolatile(table, RelationshipWrite("gds.graph.relationship.write",
                                       {"relationshipProperty", kString, Datum::String("")}));
  AddVolatile(table, RelationshipWrite("gds.graph.relationshipProperties.write",
                                       {"relationshipProperties", kStringList}));
  AddVolatile(
      table,
      {.name = "gds.graph.nodeProperties.drop",
       .inputs = {GraphNameInput(), {"nodeProperties", kString | kList}, ConfigurationInput()},
       .outputs = {{"graphName", kString},
                   {"nodeProperties", kStringList},
                   {"propertiesRemoved", kInteger}},
       .description = "Removes node properties from a named graph.",
       .call = DropNodeProperties});
  AddVolatile(table, {.name = "gds.graph.relationships.drop",
                      .inputs = {GraphNameInput(), {"relationshipType", kString}},
                      .outputs = {{"graphName", kString},
                                  {"relationshipType", kString},
                                  {"deletedRelationships", kInteger},
                                  {"deletedProperties", kMap}},
                      .description = "Removes a relationship type from a named graph.",
                      .call = DropRelationships});
  AddVolatile(table, {.name = "gds.graph.relationships.toUndirected",
                      .inputs = {GraphNameInput(), ConfigurationInput()},
                      .outputs = {{"inputRelationships", kInteger},
                                  {"relationshipsWritten", kInteger},
                                  {"mutateMillis", kInteger},
                                  {"postProcessingMillis", kInteger},
                                  {"preProcessingMillis", kInteger},
                                  {"computeMillis", kInteger},
                                  {"configuration", kMap}},
                      .description = "Adds an undirected copy of a type to a named graph.",
                      .call = MakeUndirected});
}

}  // namespace nexus::cypher::gds

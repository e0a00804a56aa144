// The procedures that stream what a named graph holds.

#include "cypher/procedures/gds/catalog.h"
#include "cypher/procedures/gds/families.h"
#include "cypher/procedures/gds/selection.h"

namespace nexus::cypher::gds {
namespace {

// It must not move while its rows are read.
struct Streaming {
  Streaming(const Datum& name, const Selection::Names& labels, const Selection::Names& types,
            Context& context)
      : meter(MeterOf(context)), selection(RequireGraph(name, context), labels, types, meter) {}

  Meter meter;
  Selection selection;
};

Datum LabelsOf(const Selection& selection, Vertex vertex, Meter& meter) {
  Items names;
  for (const auto& [label, members] : selection.graph().labels) {
    if (label != kUnnamed && std::ranges::binary_search(*members, selection.InGraph(vertex)))
      names.push_back(Datum::String(label));
    meter.Tick();
  }
  return Datum::List(std::move(names));
}

// With `takes_many`, a column has the property's name.
RowSource StreamNodeProperties(std::string_view owner, bool takes_many,
                               std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config(owner, arguments[3]);
  const bool lists_labels = config.Flag("listNodeLabels");
  IgnoreHints(config);
  config.Finish();
  const auto state = std::make_shared<Streaming>(
      arguments[0], config.NamesOf("nodeLabels", arguments[2]), Selection::Names(), context);
  std::vector<std::pair<Datum, const NodeValues*>> columns;
  for (const std::string& name : config.NamesOf("nodeProperties", arguments[1]))
    columns.emplace_back(Datum::String(name), &state->selection.NodeProperty(name));
  const auto fill = [=, none = Datum::List({})](size_t i, std::span<Datum> row) {
    const Vertex vertex = i / columns.size();
    const auto& [name, values] = columns[i % columns.size()];
    auto out = row.begin();
    *out++ = state->selection.IdOf(vertex);
    if (takes_many) *out++ = name;
    *out++ = values->At(vertex);
    *out = lists_labels ? LabelsOf(state->selection, vertex, state->meter) : none;
    return true;
  };
  return NumberedRows(state->selection.size() * columns.size(), fill);
}

// The edges of one type, with one property or none.
struct EdgeRun {
  Datum type;
  const CompactGraph* edges;
  Datum property;
  const Array<double>* values = nullptr;
};

// A type that lacks one of the properties is left out of that one's rows.
std::vector<EdgeRun> RunsOf(const Selection& selection,
                            const std::optional<Selection::Names>& properties) {
  std::vector<EdgeRun> runs;
  for (const std::string& name : properties.value_or(Selection::Names(1))) {
    const size_t count_before = runs.size();
    for (const Selection::NamedSet* named : selection.sets()) {
      const auto& [type, set] = *named;
      const auto found = set.properties.find(name);
      if (properties && found == set.properties.end()) continue;
      MemoryBudget::Require(runs.size() * sizeof(EdgeRun));
      runs.push_back({Datum::String(type), set.edges.get(), Datum::String(name),
                      properties ? found->second.values.get() : nullptr});
    }
    if (properties && runs.size() == count_before) {
      throw Error(ErrorCode::kInvalidArgument,
                  "In the graph {}, none of the chosen relationship types has the property {}.",
                  Quoted(selection.graph().name), Quoted(name));
    }
  }
  return runs;
}

// The properties, if it takes any, are the second of four arguments.
RowSource StreamRelationships(std::string_view owner, bool takes_many,
                              std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config(owner, arguments.back());
  IgnoreHints(config);
  config.Finish();
  const auto state = std::make_shared<Streaming>(
      arguments[0], Selection::Names{std::string(kEvery)},
      config.NamesOf("relationshipTypes", arguments[arguments.size() - 2]), context);
  std::optional<Selection::Names> properties;
  if (arguments.size() == 4) properties = config.NamesOf("relationshipProperties", arguments[1]);
  return [state, takes_many, runs = RunsOf(state->selection, properties), next = size_t{0},
          source = Vertex{0}, edge = uint64_t{0}](std::span<Datum> row) mutable {
    for (; next < runs.size() && edge == runs[next].edges->targets.size(); ++next)
      edge = source = 0;
    if (next == runs.size()) return false;
    const EdgeRun& run = runs[next];
    for (; run.edges->offsets[source + 1] == edge; state->meter.Tick()) ++source;
    row[0] = state->selection.IdOf(source);
    row[1] = state->selection.IdOf(run.edges->targets[edge]);
    row[2] = run.type;
    if (takes_many) row[3] = run.property;
    if (run.values != nullptr) row.back() = Datum::Float((*run.values)[edge]);
    ++edge;
    return true;
  };
}

}  // namespace

void AddGraphStreams(ProcedureTable& table) {
  using namespace types;
  const auto add = [&](std::string_view name, const auto& stream, bool takes_many,
                       std::vector<Procedure::Input> inputs, std::vector<Procedure::Output> outputs,
                       std::string description) {
    inputs.insert(inputs.begin(), GraphNameInput());
    inputs.push_back(ConfigurationInput());
    AddVolatile(table, {std::string(name), std::move(inputs), std::move(outputs),
                        std::move(description), std::bind_front(stream, name, takes_many)});
  };
  const Procedure::Output node{"nodeId", kInteger};
  const Procedure::Output value{"propertyValue", kNumber | Type::ListOf(kNumber)};
  const Procedure::Output labels{"nodeLabels", Type::ListOf(kString)};
  add("gds.graph.nodeProperty.stream", StreamNodeProperties, false,
      {{"nodeProperties", kString}, NamesInput("nodeLabels")}, {node, value, labels},
      "Lists one property of a named graph's nodes.");
  add("gds.graph.nodeProperties.stream", StreamNodeProperties, true,
      {{"nodeProperties", kString | kList}, NamesInput("nodeLabels")},
      {node, {"nodeProperty", kString}, value, labels},
      "Lists properties of a named graph's nodes.");

  const Procedure::Output source{"sourceNodeId", kInteger};
  const Procedure::Output target{"targetNodeId", kInteger};
  const Procedure::Output type{"relationshipType", kString};
  add("gds.graph.relationships.stream", StreamRelationships, false,
      {NamesInput("relationshipTypes")}, {source, target, type},
      "Lists a named graph's relationships.");
  add("gds.graph.relationshipProperty.stream", StreamRelationships, false,
      {{"relationshipProperty", kString}, NamesInput("relationshipTypes")},
      {source, target, type, {"propertyValue", kFloat}},
      "Lists one property of a named graph's relationships.");
  add("gds.graph.relationshipProperties.stream", StreamRelationships, true,
      {{"relationshipProperties", kString | kList}, NamesInput("relationshipTypes")},
      {source, target, type, {"relationshipProperty", kString}, {"propertyValue", kFloat}},
      "Lists properties of a named graph's relationships.");
}

}  // namespace nexus::cypher::gds

#include "cypher/procedures/gds/algorithm.h"

#include "cypher/procedures/gds/families.h"
#include "cypher/procedures/gds/store_writer.h"
#include "cypher/procedures/rows.h"

namespace nexus::cypher::gds {
namespace {

using Stores = Algorithm::Stores;

// Where mutate or write puts the result.
struct Destination {
  std::string property;
  std::string type;  // For relationships.
};

Destination ReadDestination(const Algorithm& algorithm, Run& run) {
  const bool writes = run.mode == Mode::kWrite;
  Destination destination{"totalCost"};
  if (algorithm.stores != Stores::kCostedLinks)
    destination.property = run.config.RequiredName(writes ? "writeProperty" : "mutateProperty");
  if (algorithm.stores != Stores::kNodeProperty) {
    destination.type =
        run.config.RequiredName(writes ? "writeRelationshipType" : "mutateRelationshipType");
  }
  return destination;
}

void RequireUnused(const Graph& graph, const Destination& destination) {
  const bool is_type = !destination.type.empty();
  if (is_type ? !graph.relationships.contains(destination.type)
              : !graph.node_properties.contains(destination.property))
    return;
  throw Error(ErrorCode::kInvalidArgument, "The {} {} already exists in the graph {}.",
              is_type ? "relationship type" : "node property",
              Quoted(is_type ? destination.type : destination.property), Quoted(graph.name));
}

// Each returns how many properties or relationships it has stored.

uint64_t MutateNodes(Run& run, const Destination& destination, const NodeValues& values) {
  const Graph& graph = run.graph.graph();
  Meter kept = MeterOf(run.context, graph.memory.get());
  Array<Vertex> order = AllVertices(graph.nodes->size(), run.meter);
  for (Vertex& vertex : order) vertex = run.graph.FromGraph(vertex);
  NodeProperty property{Share(values.Gather(order, kept))};
  if (run.graph.labels().size() < graph.labels.size()) property.labels = run.graph.labels();
  ChangeGraph(graph, run.context, [&](Graph& changed) {
    RequireUnused(changed, destination);
    changed.node_properties[destination.property] = property;
  });
  return values.size();
}

uint64_t MutateLinks(Run& run, const Destination& destination, EdgeList& links) {
  const Graph& graph = run.graph.graph();
  Meter kept = MeterOf(run.context, graph.memory.get());
  for (auto& [source, target] : links.ends)
    std::tie(source, target) = std::pair(run.graph.InGraph(source), run.graph.InGraph(target));
  links.columns[0].name = destination.property;
  const EdgeSet set = links.Build(graph.nodes->size(), false, Merging::kNone, kept);
  ChangeGraph(graph, run.context, [&](Graph& changed) {
    RequireUnused(changed, destination);
    changed.relationships[destination.type] = set;
  });
  return links.ends.size();
}

uint64_t WriteLinks(Run& run, const Destination& destination, const EdgeList& links,
                    const std::function<Entries(size_t)>& more_properties) {
  StoreWriter writer(run.graph.graph(), run.context);
  const Borrowed<NodeId> nodes = run.graph.nodes();
  uint64_t count = 0;
  for (size_t i = 0; i < links.ends.size(); ++i) {
    Entries properties = more_properties ? more_properties(i) : Entries();
    properties.push_back({destination.property, Datum::Float(links.columns[0].values[i])});
    const auto [source, target] = links.ends[i];
    count += writer.Link(destination.type, nodes[source], nodes[target], properties) ? 1 : 0;
  }
  return count;
}

uint64_t StoreOutcome(Run& run, const Destination& destination, Outcome& outcome) {
  const bool writes = run.mode == Mode::kWrite;
  if (outcome.links) {
    return writes ? WriteLinks(run, destination, *outcome.links, outcome.more_properties)
                  : MutateLinks(run, destination, *outcome.links);
  }
  NEXUS_ASSERT(outcome.values);
  if (!writes) return MutateNodes(run, destination, *outcome.values);
  return StoreWriter(run.graph.graph(), run.context)
      .SetProperties(destination.property, run.graph.nodes(), *outcome.values);
}

bool StoresResult(Mode mode) { return mode == Mode::kMutate || mode == Mode::kWrite; }

std::vector<Procedure::Output> OutputsOf(const Algorithm& algorithm, Mode mode) {
  using namespace types;
  if (mode == Mode::kStream) return algorithm.stream_outputs;
  std::vector<Procedure::Output> outputs;
  if (StoresResult(mode)) {
    const bool stores_links = algorithm.stores != Stores::kNodeProperty;
    outputs = {{stores_links ? "relationshipsWritten" : "nodePropertiesWritten", kInteger},
               {mode == Mode::kWrite ? "writeMillis" : "mutateMillis", kInteger}};
  }
  outputs.insert(outputs.end(), algorithm.summary_outputs.begin(), algorithm.summary_outputs.end());
  outputs.insert(outputs.end(), {{"postProcessingMillis", kInteger},
                                 {"preProcessingMillis", kInteger},
                                 {"computeMillis", kInteger},
                                 {"configuration", kMap}});
  return outputs;
}

RowSource CallAlgorithm(const Algorithm& algorithm, const std::shared_ptr<Run>& run) {
  if (algorithm.takes_weights)
    run->weight_property = run->config.OptionalName("relationshipWeightProperty");
  Destination destination;
  if (StoresResult(run->mode)) destination = ReadDestination(algorithm, *run);
  if (run->mode == Mode::kMutate) {
    run->context.BeginLongWork();
    RequireUnused(run->graph.graph(), destination);
  }
  Outcome outcome = algorithm.run(*run);
  if (run->streams())
    return [run, rows = std::move(outcome.rows)](std::span<Datum> row) { return rows(row); };

  const Datum compute_millis = run->stopwatch.Lap();
  const Datum summary = Datum::Map(std::move(outcome.summary));
  Items row(StoresResult(run->mode) ? 2 : 0);
  for (const Procedure::Output& output : algorithm.summary_outputs) {
    NEXUS_ASSERT(summary.Find(output.name) != nullptr);
    row.push_back(*summary.Find(output.name));
  }
  const Datum configuration = run->config.Effective();
  row.insert(row.end(),
             {run->stopwatch.Lap(), run->preparation_millis, compute_millis, configuration});
  if (StoresResult(run->mode)) {
    row[0] = CountOf(StoreOutcome(*run, destination, outcome));
    row[1] = run->stopwatch.Lap();
  }
  return SourceOf({std::move(row)});
}

Selection ReadSelection(const Datum& name, AlgorithmConfig& config, Context& context,
                        Meter& meter) {
  return {RequireGraph(name, context), config.Names("nodeLabels", {std::string(kEvery)}),
          config.Names("relationshipTypes", {std::string(kEvery)}), meter};
}

}  // namespace

Run::Run(std::string procedure, Mode run_mode, std::span<const Datum> arguments, Context& query)
    : name(std::move(procedure)),
      mode(run_mode),
      context(query),
      meter(MeterOf(query)),
      config(name, arguments[1]),
      graph(ReadSelection(arguments[0], config, query, meter)) {}

Edges Run::Begin(Selection::Following following) {
  IgnoreHints(config);
  config.Finish();
  following.weight_property = weight_property;
  const Edges edges = graph.EdgesFor(following);
  preparation_millis = stopwatch.Lap();
  return edges;
}

Outcome OutcomeOf(Run& run, NodeValues values, Entries summary) {
  if (!run.streams()) return {.summary = std::move(summary), .values = std::move(values)};
  return {NumberedRows(run.graph.size(),
                       [&run, all = std::move(values)](Vertex vertex, std::span<Datum> row) {
                         row[0] = run.graph.IdOf(vertex);
                         row[1] = all.At(vertex);
                         return true;
                       })};
}

void AddAlgorithms(ProcedureTable& table) {
  constexpr std::string_view kModeNames[] = {"stream", "stats", "mutate", "write"};
  for (const auto family :
       {CentralityAlgorithms, CommunityAlgorithms, PathAlgorithms, SimilarityAlgorithms}) {
    for (Algorithm& each : family()) {
      const Shared<Algorithm> algorithm = Share(std::move(each));
      for (const Mode mode : algorithm->modes) {
        const std::string name =
            fmt::format("gds.{}.{}", algorithm->name, kModeNames[static_cast<size_t>(mode)]);
        const auto call = [=](std::span<const Datum> arguments, Context& context) {
          return CallAlgorithm(*algorithm, std::make_shared<Run>(name, mode, arguments, context));
        };
        AddVolatile(table, {.name = name,
                            .inputs = {GraphNameInput(), ConfigurationInput()},
                            .outputs = OutputsOf(*algorithm, mode),
                            .description = std::string(algorithm->description),
                            .call = call,
                            .writes = mode == Mode::kWrite});
      }
    }
  }
}

}  // namespace nexus::cypher::gds

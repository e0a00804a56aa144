// The procedures algo.* that find paths.

#include "cypher/procedures/algorithm_procedures.h"
#include "cypher/procedures/rows.h"
#include "storage/algorithms/a_star.h"
#include "storage/algorithms/all_pairs.h"
#include "storage/algorithms/projection.h"
#include "storage/algorithms/yen.h"

namespace nexus::cypher::algo {
namespace {

// False if one is null.
bool AreLiveNodes(std::span<const Datum> nodes, const Context& context) {
  for (const Datum& node : nodes) {
    if (node.is_null()) return false;
    context.RequireLive(node);
  }
  return true;
}

RowSource PathRow(const std::optional<WeightedPath>& found) {
  if (!found) return SourceOf({});
  Path path{{found->nodes.begin(), found->nodes.end()},
            {found->relationships.begin(), found->relationships.end()}};
  return SourceOf({{Datum::Of(std::move(path)), Datum::Float(found->cost)}});
}

RowSource CallShortestPath(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.shortestPath", arguments[2]);
  const Subgraph subgraph = ReadWeightedSubgraph(config, context);
  config.Finish();
  if (!AreLiveNodes(arguments.first(2), context)) return SourceOf({});
  Meter meter = MeterOf(context);
  return PathRow(FindCheapestPath(subgraph, arguments[0].node(), arguments[1].node(), meter));
}

RowSource CallAStar(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.aStar", arguments[2]);
  const Subgraph subgraph = ReadWeightedSubgraph(config, context);
  const auto read_key = [&](std::string_view setting, std::string_view fallback) {
    const std::optional<std::string_view> name = config.OptionalName(setting);
    if (name) config.FindName(setting, context.view(), NameKind::kKey, *name);
    return context.view().FindKey(name.value_or(fallback));
  };
  const StoredPositions positions{read_key("latitudeProperty", "latitude"),
                                  read_key("longitudeProperty", "longitude"),
                                  config.Number("costPerKilometer", 1, 0, kMaxWeight)};
  config.Finish();
  if (!AreLiveNodes(arguments.first(2), context)) return SourceOf({});
  Meter meter = MeterOf(context);
  return PathRow(AStar(subgraph, arguments[0].node(), arguments[1].node(), positions, meter));
}

RowSource CallKShortestPaths(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.kShortestPaths", arguments[3]);
  const Subgraph subgraph = ReadWeightedSubgraph(config, context);
  config.Finish();
  const int64_t count = WholeNumberOf(arguments[2]).value_or(0);
  if (count < 1) throw config.Invalid("k", "a positive integer", arguments[2]);
  if (!AreLiveNodes(arguments.first(2), context)) return SourceOf({});
  Meter meter = MeterOf(context);
  auto relationships = meter.NewArray<RelId>();
  const auto [nodes, graph] = algorithms::Project(subgraph, meter, &relationships);
  const Vertex source = FindVertex(nodes, arguments[0].node());
  const Vertex target = FindVertex(nodes, arguments[1].node());
  if (source == kNoVertex || target == kNoVertex) return SourceOf({});
  Rows rows;
  for (const Route& route : CheapestRoutes(graph, source, target, count, meter)) {
    Path path;
    for (const Vertex vertex : route.vertices) path.nodes.push_back(nodes[vertex]);
    for (const uint64_t edge : route.edges) path.relationships.push_back(relationships[edge]);
    rows.push_back({Datum::Of(std::move(path)), Datum::Float(route.costs.back())});
    meter.Tick(route.vertices.size());
  }
  return SourceOf(std::move(rows));
}

// For a search that goes on while its rows are read. It must not move.
template <typename Search>
struct Searching {
  Searching(const Subgraph& subgraph, Context& context, const auto& make)
      : meter(MeterOf(context)),
        projection(algorithms::Project(subgraph, meter)),
        search(make(projection, meter)) {}

  Datum NodeOf(Vertex vertex) const { return Datum::Of(projection.nodes[vertex]); }

  Meter meter;
  const algorithms::Projection projection;
  Search search;
};

RowSource CallShortestPathsFrom(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.shortestPathsFrom", arguments[1]);
  const Subgraph subgraph = ReadWeightedSubgraph(config, context);
  config.Finish();
  if (!AreLiveNodes(arguments.first(1), context)) return SourceOf({});
  const auto make = [&](const algorithms::Projection& projection, Meter& meter) {
    Dijkstra search(projection.graph, meter);
    const Vertex source = FindVertex(projection.nodes, arguments[0].node());
    if (source != kNoVertex) search.SearchAll(source, meter);
    return search;
  };
  const auto state = std::make_shared<Searching<Dijkstra>>(subgraph, context, make);
  return NumberedRows(state->search.settled().size(), [state](size_t i, std::span<Datum> row) {
    const Vertex vertex = state->search.settled()[i];
    row[0] = state->NodeOf(vertex);
    row[1] = Datum::Float(state->search.CostOf(vertex));
    row[2] = i == 0 ? Datum() : state->NodeOf(state->search.PredecessorOf(vertex));
    return true;
  });
}

RowSource CallAllShortestPaths(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.allShortestPaths", arguments[0]);
  const Subgraph subgraph = ReadWeightedSubgraph(config, context);
  config.Finish();
  const auto make = [](const algorithms::Projection& projection, Meter& meter) {
    return AllPairs(projection.graph, meter);
  };
  const auto state = std::make_shared<Searching<AllPairs>>(subgraph, context, make);
  return [state](std::span<Datum> row) {
    const std::optional<AllPairs::Pair> pair = state->search.Next();
    if (!pair) return false;
    row[0] = state->NodeOf(pair->source);
    row[1] = state->NodeOf(pair->target);
    row[2] = Datum::Float(pair->cost);
    return true;
  };
}

RowSource CallRandomWalks(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.randomWalks", arguments[0]);
  const Subgraph subgraph = ReadWeightedSubgraph(config, context);
  const WalkOptions options = ReadWalkOptions(config);
  const Datum* sources = config.Read("sourceNodes");
  config.Finish();
  const auto make = [&](const algorithms::Projection& projection, Meter& meter) {
    return RandomWalks(projection.graph, WalkSources(config, sources, projection.nodes, meter),
                       options, meter);
  };
  const auto state = std::make_shared<Searching<RandomWalks>>(subgraph, context, make);
  return [state](std::span<Datum> row) {
    const Borrowed<Vertex> walk = state->search.Next();
    row[0] = ListOf(walk, [&](Vertex vertex) { return state->NodeOf(vertex); });
    return !walk.empty();
  };
}

}  // namespace

void AddPathProcedures(const AddProcedure& add) {
  using namespace types;
  const std::vector<Procedure::Output> paths{{"path", kPath}, {"cost", kFloat}};
  add({.name = "algo.shortestPath",
       .inputs = {{"source", kNode}, {"target", kNode}},
       .outputs = paths,
       .description = "Finds a path of the least total weight between two nodes.",
       .call = CallShortestPath});
  add({.name = "algo.aStar",
       .inputs = {{"source", kNode}, {"target", kNode}},
       .outputs = paths,
       .description = "Finds a path of the least total weight, guided by the nodes' positions.",
       .call = CallAStar});
  add({.name = "algo.kShortestPaths",
       .inputs = {{"source", kNode}, {"target", kNode}, {"k", kNumber}},
       .outputs = paths,
       .description = "Finds the k paths of the least total weight that repeat no node.",
       .call = CallKShortestPaths});
  add({.name = "algo.shortestPathsFrom",
       .inputs = {{"source", kNode}},
       .outputs = {{"node", kNode}, {"cost", kFloat}, {"previous", kNode}},
       .description = "Gives the least total weight from one node to each that it can reach.",
       .call = CallShortestPathsFrom});
  add({.name = "algo.allShortestPaths",
       .outputs = {{"source", kNode}, {"target", kNode}, {"cost", kFloat}},
       .description = "Gives the least total weight from each node to each that it can reach.",
       .call = CallAllShortestPaths});
  add({.name = "algo.randomWalks",
       .outputs = {{"nodes", Type::ListOf(kNode)}},
       .description = "Takes random walks from each node.",
       .call = CallRandomWalks});
}

}  // namespace nexus::cypher::algo

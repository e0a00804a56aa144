#include "cypher/procedures/gds/algorithm.h"
#include "cypher/procedures/gds/stored_paths.h"
#include "storage/algorithms/a_star.h"
#include "storage/algorithms/all_pairs.h"
#include "storage/algorithms/yen.h"

namespace nexus::cypher::gds {
namespace {

Datum IdsOf(const Run& run, Borrowed<Vertex> vertices) {
  return ListOf(vertices, [&](Vertex vertex) { return run.graph.IdOf(vertex); });
}

// Turns routes into the results of the shortest-path algorithms, by the settings that they share.
class RouteResults {
 public:
  explicit RouteResults(Run& run)
      : source(run.ReadVertex("sourceNode")),
        run_(run),
        writes_ids_(run.mode == Mode::kWrite && run.config.Flag("writeNodeIds")),
        writes_costs_(run.mode == Mode::kWrite && run.config.Flag("writeCosts")) {}

  Outcome Of(Array<Route> found) const {
    const Shared<Array<Route>> routes = Share(std::move(found));
    return Of(
        routes->size(),
        [routes](size_t i) {
          return std::pair((*routes)[i].vertices.back(), (*routes)[i].costs.back());
        },
        [routes](size_t i) -> const Route& { return (*routes)[i]; });
  }

  // The routes to those settled vertices. Together they may be far larger than the graph, so each
  // is made when it is needed.
  Outcome Of(Dijkstra finished, Array<Vertex> settled) const {
    const Shared<Dijkstra> search = Share(std::move(finished));
    const Shared<Array<Vertex>> targets = Share(std::move(settled));
    return Of(
        targets->size(),
        [search, targets](size_t i) {
          return std::pair((*targets)[i], search->CostOf((*targets)[i]));
        },
        [search, targets, &meter = run_.meter](size_t i) {
          return search->RouteTo((*targets)[i], meter);
        });
  }

  const Vertex source;

 private:
  // `end_of(i)` gives a route's target and its cost.
  Outcome Of(size_t count, const auto& end_of, const auto& route_of) const {
    Run& run = run_;
    if (run.streams()) {
      const StoredPaths paths(run.graph, run.weight_property, run.context);
      return {NumberedRows(count, [&run, paths, route_of](size_t i, std::span<Datum> row) {
        const Route& route = route_of(i);
        row[0] = CountOf(i);
        row[1] = run.graph.IdOf(route.vertices.front());
        row[2] = run.graph.IdOf(route.vertices.back());
        row[3] = Datum::Float(route.costs.back());
        row[4] = IdsOf(run, route.vertices);
        row[5] = ListOf(route.costs, Datum::Float);
        row[6] = paths.Along(route.vertices, route.costs);
        return true;
      })};
    }
    EdgeList links(run.meter);
    links.columns.push_back({.values = run.meter.NewArray<double>(count)});
    for (size_t i = 0; i < count; ++i, run.meter.Tick()) {
      const auto [target, cost] = end_of(i);
      links.ends.emplace_back(source, target);
      links.columns[0].values[i] = cost;
    }
    Outcome outcome{.links = std::move(links)};
    if (!writes_ids_ && !writes_costs_) return outcome;
    outcome.more_properties = [self = *this, route_of](size_t i) {
      const Route& route = route_of(i);
      Entries entries;
      if (self.writes_ids_) entries.push_back({"nodeIds", IdsOf(self.run_, route.vertices)});
      if (self.writes_costs_) entries.push_back({"costs", ListOf(route.costs, Datum::Float)});
      return entries;
    };
    return outcome;
  }

  Run& run_;
  const bool writes_ids_;
  const bool writes_costs_;
};

Outcome RunDijkstra(Run& run) {
  const RouteResults results(run);
  const Datum* one = run.config.Read("targetNode");
  const Datum* many = run.config.Read("targetNodes");
  if ((one == nullptr) == (many == nullptr)) {
    throw Error(ErrorCode::kInvalidArgument, "{} needs either targetNode or targetNodes.",
                run.name);
  }
  Array<Vertex> targets = VerticesOf(run.config, one != nullptr ? "targetNode" : "targetNodes",
                                     one != nullptr ? *one : *many, run.graph.nodes(), run.meter);
  std::ranges::sort(targets);
  targets.erase(std::unique(targets.begin(), targets.end()), targets.end());
  Dijkstra search(run.Begin(), run.meter);
  search.SearchFor(results.source, targets, run.meter);
  auto reached = run.meter.NewArray<Vertex>();
  std::ranges::copy_if(search.settled(), std::back_inserter(reached),
                       [&](Vertex vertex) { return std::ranges::binary_search(targets, vertex); });
  return results.Of(std::move(search), std::move(reached));
}

Outcome RunSingleSource(Run& run) {
  const RouteResults results(run);
  Dijkstra search(run.Begin(), run.meter);
  search.SearchAll(results.source, run.meter);
  Array<Vertex> reached(search.settled().begin(), search.settled().end(), run.meter.memory());
  return results.Of(std::move(search), std::move(reached));
}

// The width of GDS's buckets makes no difference to the costs.
Outcome RunDelta(Run& run) {
  run.config.Number("delta", 2, 0, kMaxWeight);
  return RunSingleSource(run);
}

Outcome RunAStar(Run& run) {
  // GDS estimates in nautical miles.
  constexpr double kCostPerKilometer = 0.539957;
  const RouteResults results(run);
  const Vertex target = run.ReadVertex("targetNode");
  const NodeValues& latitudes = run.graph.Numbers(run.config.RequiredName("latitudeProperty"));
  const NodeValues& longitudes = run.graph.Numbers(run.config.RequiredName("longitudeProperty"));
  const auto position_of = [&](Vertex vertex) {
    return GeoPosition{latitudes.NumberAt(vertex), longitudes.NumberAt(vertex)};
  };
  Array<Route> routes(run.meter.memory());
  if (auto route =
          AStar(run.Begin(), results.source, target, position_of, kCostPerKilometer, run.meter))
    routes.push_back(*std::move(route));
  return results.Of(std::move(routes));
}

Outcome RunYens(Run& run) {
  const RouteResults results(run);
  const Vertex target = run.ReadVertex("targetNode");
  const uint64_t count = run.config.Count("k", std::nullopt);
  return results.Of(CheapestRoutes(run.Begin(), results.source, target, count, run.meter));
}

Outcome RunAllPairs(Run& run) {
  const auto pairs = std::make_shared<AllPairs>(run.Begin(), run.meter);
  return {[&run, pairs](std::span<Datum> row) {
    const std::optional<AllPairs::Pair> pair = pairs->Next();
    if (!pair) return false;
    row[0] = run.graph.IdOf(pair->source);
    row[1] = run.graph.IdOf(pair->target);
    row[2] = Datum::Float(pair->cost);
    return true;
  }};
}

Outcome RunRandomWalk(Run& run) {
  const WalkOptions options = ReadWalkOptions(run.config);
  const Datum* sources = run.config.Read("sourceNodes");
  if (sources != nullptr && OneOrMany(*sources).empty()) sources = nullptr;
  run.config.Read("walkBufferSize");  // It only tunes GDS's queue.
  const Edges edges = run.Begin();
  const auto walks = std::make_shared<RandomWalks>(
      edges, WalkSources(run.config, sources, run.graph.nodes(), run.meter), options, run.meter);
  if (run.streams()) {
    const StoredPaths paths(run.graph, std::nullopt, run.context);
    return {[&run, walks, paths](std::span<Datum> row) {
      const Borrowed<Vertex> walk = walks->Next();
      if (walk.empty()) return false;
      row[0] = IdsOf(run, walk);
      row[1] = paths.Along(walk, {});
      return true;
    }};
  }
  auto visits = run.meter.NewArray<int64_t>(edges.size());
  for (Borrowed<Vertex> walk; !(walk = walks->Next()).empty(); run.meter.Tick()) {
    for (const Vertex vertex : walk) ++visits[vertex];
  }
  return OutcomeOf(run, NodeValues(std::move(visits)), {});
}

}  // namespace

std::vector<Algorithm> PathAlgorithms() {
  using namespace types;
  using enum Mode;
  const auto routes = [](std::string_view name, std::string_view description, Outcome (*run)(Run&),
                         std::vector<Mode> modes = {kStream, kMutate, kWrite}) {
    return Algorithm{.name = name,
                     .description = description,
                     .stream_outputs = {{"index", kInteger},
                                        {"sourceNode", kInteger},
                                        {"targetNode", kInteger},
                                        {"totalCost", kFloat},
                                        {"nodeIds", Type::ListOf(kInteger)},
                                        {"costs", Type::ListOf(kFloat)},
                                        {"path", kPath}},
                     .run = run,
                     .stores = Algorithm::Stores::kCostedLinks,
                     .modes = std::move(modes)};
  };
  constexpr std::string_view kFromOne =
      "Finds a cheapest path from one node to each that it reaches.";
  return {
      routes("shortestPath.dijkstra", "Finds a cheapest path to each target.", RunDijkstra),
      routes("shortestPath.astar", "Finds a cheapest path, guided by the nodes' positions.",
             RunAStar),
      routes("shortestPath.yens", "Finds the k cheapest paths that repeat no node.", RunYens),
      routes("allShortestPaths.dijkstra", kFromOne, RunSingleSource),
      routes("allShortestPaths.delta", kFromOne, RunDelta, {kStream, kStats, kMutate, kWrite}),
      {.name = "allShortestPaths",
       .description = "Gives the least cost from each node to each that it can reach.",
       .stream_outputs = {{"sourceNodeId", kInteger},
                          {"targetNodeId", kInteger},
                          {"distance", kFloat}},
       .run = RunAllPairs,
       .modes = {kStream}},
      {.name = "randomWalk",
       .description = "Takes random walks from each node. A mutation counts the visits to each.",
       .stream_outputs = {{"nodeIds", Type::ListOf(kInteger)}, {"path", kPath}},
       .run = RunRandomWalk,
       .modes = {kStream, kStats, kMutate}}};
}

}  // namespace nexus::cypher::gds

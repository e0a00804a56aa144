#include "storage/algorithms/yen.h"

#include <map>

namespace nexus::algorithms {

// Yen's algorithm (1971), with Lawler's rule (1972): a path stands for all that begin with its
// first edges and then avoid some others, so no path is found twice. One search back from the
// target gives an estimate that leads each later search almost straight there.
Array<Route> CheapestRoutes(const Edges& graph, Vertex source, Vertex target, uint64_t count,
                            Meter& meter) {
  struct Candidate {
    Route route;
    size_t fixed_edges;
    Array<uint64_t> avoided;  // As the edge after those.
  };
  const CompactGraph reversed = Reversed(graph, meter);
  Dijkstra backward(reversed, meter);
  // What lies beyond the source is at least as far from the target, which is estimate enough.
  backward.SearchFor(target, {&source, 1}, meter);
  const double horizon = backward.CostOf(source);
  Array<Route> routes(meter.memory());
  if (horizon == HUGE_VAL) return routes;

  Dijkstra search(graph, meter);
  auto is_on_root = meter.NewArray<uint8_t>(graph.size());
  std::pmr::multimap<double, Candidate> candidates(meter.memory());
  const auto add_candidate = [&](const Route& root, size_t length, Array<uint64_t> avoided) {
    const size_t wanted = count - routes.size();
    const double limit = candidates.size() < wanted ? HUGE_VAL : candidates.rbegin()->first;
    const auto estimate = [&](Vertex vertex) { return std::min(horizon, backward.CostOf(vertex)); };
    const auto ends = [&](Vertex vertex) {
      return vertex == target ||
             root.costs[length] + search.CostOf(vertex) + estimate(vertex) > limit;
    };
    const auto allows = [&](uint64_t edge, Vertex next) {
      return is_on_root[next] == 0 && std::ranges::find(avoided, edge) == avoided.end();
    };
    if (!search.Search(root.vertices[length], meter, ends, estimate, allows) ||
        search.settled().back() != target)
      return;
    Route route = search.RouteTo(target, meter);
    for (double& cost : route.costs) cost += root.costs[length];
    const auto prepend = [&](auto& to, const auto& from) {
      to.insert(to.begin(), from.begin(), from.begin() + length);
    };
    prepend(route.vertices, root.vertices);
    prepend(route.edges, root.edges);
    prepend(route.costs, root.costs);
    const double cost = route.costs.back();
    candidates.emplace(cost, Candidate{std::move(route), length, std::move(avoided)});
    if (candidates.size() > wanted) candidates.erase(std::prev(candidates.end()));
  };

  Route start(meter);
  start.vertices = {source};
  start.costs = {0};
  if (count > 0) add_candidate(start, 0, meter.NewArray<uint64_t>());
  while (!candidates.empty()) {
    Candidate best = std::move(candidates.extract(candidates.begin()).mapped());
    const Route& route = routes.emplace_back(std::move(best.route));
    if (routes.size() == count) break;
    for (size_t length = 0; length < route.edges.size(); ++length, meter.Tick()) {
      is_on_root[route.vertices[length]] = 1;
      if (length < best.fixed_edges) continue;
      auto avoided = meter.NewArray<uint64_t>(1, route.edges[length]);
      if (length == best.fixed_edges)
        avoided.insert(avoided.end(), best.avoided.begin(), best.avoided.end());
      add_candidate(route, length, std::move(avoided));
    }
    for (const Vertex vertex : route.vertices) is_on_root[vertex] = 0;
  }
  return routes;
}

}  // namespace nexus::algorithms

#include "storage/algorithms/a_star.h"

#include <numbers>

namespace nexus::algorithms {

double EstimateCost(GeoPosition from, GeoPosition to, double cost_per_kilometer) {
  constexpr double kEarthRadiusKilometers = 6371;
  constexpr double kRadiansPerDegree = std::numbers::pi / 180;
  const double north = std::sin((to.latitude - from.latitude) * kRadiansPerDegree / 2);
  const double east = std::sin((to.longitude - from.longitude) * kRadiansPerDegree / 2);
  const double haversine = north * north + std::cos(from.latitude * kRadiansPerDegree) *
                                               std::cos(to.latitude * kRadiansPerDegree) * east *
                                               east;
  if (!(haversine > 0)) return 0;
  return 2 * kEarthRadiusKilometers * std::asin(std::min(1.0, std::sqrt(haversine))) *
         cost_per_kilometer;
}

std::optional<Route> AStar(const Edges& graph, Vertex source, Vertex target,
                           absl::FunctionRef<GeoPosition(Vertex)> position_of,
                           double cost_per_kilometer, Meter& meter) {
  const GeoPosition goal = position_of(target);
  Dijkstra search(graph, meter);
  const bool found = search.Search(
      source, meter, [&](Vertex vertex) { return vertex == target; },
      [&](Vertex vertex) { return EstimateCost(position_of(vertex), goal, cost_per_kilometer); },
      [](uint64_t, Vertex) { return true; });
  if (!found) return std::nullopt;
  return search.RouteTo(target, meter);
}

std::optional<WeightedPath> AStar(const Subgraph& subgraph, NodeId source, NodeId target,
                                  const StoredPositions& positions, Meter& meter) {
  CachedNumbers latitudes(subgraph.view, EntityKind::kNode, positions.latitude_key);
  CachedNumbers longitudes(subgraph.view, EntityKind::kNode, positions.longitude_key);
  const auto degrees = [&](NodeId node, std::optional<KeyId> key, CachedNumbers& cached) -> double {
    if (const double known = cached.Find(Raw(node)); !std::isnan(known)) return known;
    const Value value = key ? subgraph.view.FindProperty(node, *key).value_or(Null{}) : Null{};
    if (const auto* number = value.If<int64_t>()) return static_cast<double>(*number);
    const auto* number = value.If<double>();
    return number != nullptr ? *number : NAN;
  };
  const auto position_of = [&](NodeId node) {
    return GeoPosition{degrees(node, positions.latitude_key, latitudes),
                       degrees(node, positions.longitude_key, longitudes)};
  };
  if (!subgraph.view.Exists(target)) return std::nullopt;
  const GeoPosition goal = position_of(target);
  return FindCheapestPath(subgraph, source, target, meter, [&](NodeId node) {
    return EstimateCost(position_of(node), goal, positions.cost_per_kilometer);
  });
}

}  // namespace nexus::algorithms

#include "storage/algorithms/cheapest_path.h"

#include <algorithm>
#include <queue>
#include <unordered_map>

namespace nexus::algorithms {
namespace {

struct Arrival {
  double cost = 0;
  NodeId from{};
  RelId relationship{};
  double priority = 0;  // The cost, and the estimate of the rest.
};

// Abseil's maps do not survive an allocator that throws.
using Arrivals = std::pmr::unordered_map<NodeId, Arrival>;

WeightedPath WalkBack(const Arrivals& arrivals, NodeId source, NodeId target, Meter& meter) {
  WeightedPath path{meter.NewArray(1, target), meter.NewArray<RelId>(), arrivals.at(target).cost};
  for (; path.nodes.back() != source; meter.Tick()) {
    const Arrival& arrival = arrivals.at(path.nodes.back());
    path.nodes.push_back(arrival.from);
    path.relationships.push_back(arrival.relationship);
  }
  std::ranges::reverse(path.nodes);
  std::ranges::reverse(path.relationships);
  return path;
}

}  // namespace

// Dijkstra's algorithm, or with an estimate A*. A node that is reached more cheaply is queued
// again.
std::optional<WeightedPath> FindCheapestPath(const Subgraph& subgraph, NodeId source, NodeId target,
                                             Meter& meter, const CostEstimate& estimate) {
  for (const NodeId end : {source, target}) {
    if (!subgraph.view.Exists(end) || !subgraph.Contains(end)) return std::nullopt;
  }
  using Queued = std::pair<double, NodeId>;
  std::priority_queue queue(std::greater<>(), meter.NewArray(1, Queued{0, source}));
  Arrivals arrivals(meter.memory());
  CachedNumbers weights = subgraph.CachedWeights();
  arrivals[source] = {};
  for (; !queue.empty(); meter.Tick()) {
    const double priority = queue.top().first;
    const NodeId node = queue.top().second;
    queue.pop();
    if (node == target) return WalkBack(arrivals, source, target, meter);
    if (priority > arrivals.at(node).priority) continue;
    const double cost = arrivals.at(node).cost;
    const auto follow = [&](const Neighbor& neighbor) {
      meter.Tick();
      if (!subgraph.Contains(neighbor.node)) return;
      Arrival arrival{cost + subgraph.WeightOf(neighbor.relationship, weights), node,
                      neighbor.relationship};
      const auto known = arrivals.find(neighbor.node);
      if (known != arrivals.end() && known->second.cost <= arrival.cost) return;
      arrival.priority = arrival.cost + (estimate ? estimate(neighbor.node) : 0);
      arrivals.insert_or_assign(neighbor.node, arrival);
      queue.emplace(arrival.priority, neighbor.node);
    };
    subgraph.view.ForEachNeighbor(node, subgraph.direction, subgraph.type_filter(), follow);
  }
  return std::nullopt;
}

}  // namespace nexus::algorithms

#pragma once

#include <cmath>

#include "storage/algorithms/compact_graph.h"

namespace nexus::algorithms {

// A path through a compact graph. `edges[i]` leads from `vertices[i]` to `vertices[i + 1]`, and
// `costs[i]` is the cost up to `vertices[i]`.
struct Route {
  explicit Route(const Meter& meter)
      : vertices(meter.memory()), edges(meter.memory()), costs(meter.memory()) {}

  Array<Vertex> vertices;
  Array<uint64_t> edges;
  Array<double> costs;
};

// Finds the cheapest paths from one source at a time. A search costs only as much as it explores,
// and allocates nothing.
class Dijkstra {
 public:
  Dijkstra(const Edges& graph, const Meter& meter);

  // Settles vertices until `is_goal(vertex)`, and returns whether one was. It takes only edges for
  // which `allows(edge, target)`. `estimate(vertex)` is a lower bound on the cost from there to the
  // goal, or infinite if there is no way.
  bool Search(Vertex source, Meter& meter, const auto& is_goal, const auto& estimate,
              const auto& allows) {
    Restart(source);
    while (!heap_.empty()) {
      const Vertex vertex = Pop();
      if (is_goal(vertex)) return true;
      const double base = costs_[vertex];
      uint64_t next_edge = graph_.offsets[vertex];
      graph_.ForEachEdge(vertex, meter, [&](Vertex target, double weight) {
        const uint64_t edge = next_edge++;
        const double cost = base + weight;
        if (cost >= costs_[target] || places_[target] == kSettled || !allows(edge, target)) return;
        const double priority = cost + estimate(target);
        if (priority == HUGE_VAL) return;
        costs_[target] = cost;
        arrivals_[target] = {edge, vertex};
        Raise({priority, target});
      });
    }
    return false;
  }
  // Settles all that can be reached.
  void SearchAll(Vertex source, Meter& meter);
  // Stops once these, which must be distinct and ascend, are settled.
  void SearchFor(Vertex source, Borrowed<Vertex> targets, Meter& meter);

  // In order, from the source.
  Borrowed<Vertex> settled() const { return settled_; }
  // Infinite for a vertex that was not reached.
  double CostOf(Vertex vertex) const { return costs_[vertex]; }
  // Each takes a settled vertex. The source's predecessor is kNoVertex.
  Vertex PredecessorOf(Vertex vertex) const { return arrivals_[vertex].from; }
  Route RouteTo(Vertex vertex, Meter& meter) const;

 private:
  static constexpr Vertex kUnseen = kNoVertex;
  static constexpr Vertex kSettled = kNoVertex - 1;
  static constexpr size_t kFanOut = 4;

  struct Queued {
    double priority = 0;
    Vertex vertex = 0;
  };
  struct Step {
    uint64_t edge = 0;
    Vertex from = kNoVertex;
  };

  void Restart(Vertex source);
  // Adds it to the heap, or moves it up.
  void Raise(Queued queued);
  Vertex Pop();

  const Edges graph_;
  Array<double> costs_;
  Array<Step> arrivals_;
  // A heap that can lower a priority in place has a bound on its size, unlike the standard one.
  Array<Queued> heap_;
  Array<Vertex> places_;  // In the heap, or one of the constants.
  Array<Vertex> settled_;
};

}  // namespace nexus::algorithms

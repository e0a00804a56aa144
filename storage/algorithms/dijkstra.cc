#include "storage/algorithms/dijkstra.h"

namespace nexus::algorithms {

Dijkstra::Dijkstra(const Edges& graph, const Meter& meter)
    : graph_(graph),
      costs_(meter.NewArray<double>(graph.size(), HUGE_VAL)),
      arrivals_(meter.NewArray<Step>(graph.size())),
      heap_(meter.memory()),
      places_(meter.NewArray<Vertex>(graph.size(), kUnseen)),
      settled_(meter.memory()) {
  heap_.reserve(graph.size());
  settled_.reserve(graph.size());
}

void Dijkstra::SearchAll(Vertex source, Meter& meter) {
  Search(
      source, meter, [](Vertex) { return false; }, [](Vertex) { return 0.0; },
      [](uint64_t, Vertex) { return true; });
}

void Dijkstra::SearchFor(Vertex source, Borrowed<Vertex> targets, Meter& meter) {
  size_t left = targets.size();
  const auto is_last = [&](Vertex vertex) {
    if (std::ranges::binary_search(targets, vertex)) --left;
    return left == 0;
  };
  Search(source, meter, is_last, [](Vertex) { return 0.0; }, [](uint64_t, Vertex) { return true; });
}

Route Dijkstra::RouteTo(Vertex vertex, Meter& meter) const {
  size_t length = 0;
  for (Vertex on = vertex; (on = PredecessorOf(on)) != kNoVertex; meter.Tick()) ++length;
  Route route(meter);
  route.vertices.resize(length + 1);
  route.costs.resize(length + 1);
  route.edges.resize(length);
  for (; vertex != kNoVertex; vertex = PredecessorOf(vertex)) {
    route.vertices[length] = vertex;
    route.costs[length] = costs_[vertex];
    if (length > 0) route.edges[--length] = arrivals_[vertex].edge;
  }
  return route;
}

void Dijkstra::Restart(Vertex source) {
  for (const Queued& queued : heap_) settled_.push_back(queued.vertex);
  for (const Vertex vertex : settled_) {
    costs_[vertex] = HUGE_VAL;
    places_[vertex] = kUnseen;
  }
  heap_.clear();
  settled_.clear();
  costs_[source] = 0;
  arrivals_[source] = {};
  Raise({0, source});
}

void Dijkstra::Raise(Queued queued) {
  size_t place = places_[queued.vertex];
  if (place == kUnseen) {
    place = heap_.size();
    heap_.emplace_back();
  }
  while (place > 0) {
    const size_t parent = (place - 1) / kFanOut;
    if (heap_[parent].priority <= queued.priority) break;
    heap_[place] = heap_[parent];
    places_[heap_[place].vertex] = place;
    place = parent;
  }
  heap_[place] = queued;
  places_[queued.vertex] = place;
}

Vertex Dijkstra::Pop() {
  const Vertex top = heap_.front().vertex;
  const Queued last = heap_.back();
  const size_t size = heap_.size() - 1;
  size_t place = 0;
  for (size_t first = 1; first < size; first = place * kFanOut + 1) {
    size_t least = first;
    double priority = heap_[first].priority;
    for (size_t child = first + 1; child < std::min(size, first + kFanOut); ++child) {
      least = heap_[child].priority < priority ? child : least;
      priority = std::min(priority, heap_[child].priority);
    }
    if (priority >= last.priority) break;
    heap_[place] = heap_[least];
    places_[heap_[place].vertex] = place;
    place = least;
  }
  heap_[place] = last;
  places_[last.vertex] = place;
  __builtin_prefetch(graph_.TargetsOf(heap_.front().vertex).data());
  heap_.pop_back();
  places_[top] = kSettled;
  settled_.push_back(top);
  return top;
}

}  // namespace nexus::algorithms

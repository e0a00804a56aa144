#include "storage/algorithms/compact_graph.h"

#include <numeric>

namespace nexus::algorithms {

CompactGraph Reversed(const Edges& graph, Meter& meter, Array<uint64_t>* origins) {
  CompactGraph reversed(meter);
  // `offsets[v + 1]` is where the next edge of `v` goes, and so in the end where its edges end.
  reversed.offsets.resize(graph.offsets.size() + 1);
  reversed.targets.resize(graph.targets.size());
  reversed.weights.resize(graph.weights.size());
  if (origins != nullptr) origins->resize(graph.targets.size());
  for (const Vertex target : graph.targets) ++reversed.offsets[size_t{target} + 2];
  std::inclusive_scan(reversed.offsets.begin(), reversed.offsets.end(), reversed.offsets.begin());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    uint64_t edge = graph.offsets[vertex];
    graph.ForEachEdge(vertex, meter, [&](Vertex target, double weight) {
      const uint64_t place = reversed.offsets[target + 1]++;
      reversed.targets[place] = vertex;
      if (!graph.weights.empty()) reversed.weights[place] = weight;
      if (origins != nullptr) (*origins)[place] = edge++;
    });
  }
  reversed.offsets.pop_back();
  return reversed;
}

CompactGraph Simplified(const Edges& graph, SelfLoops self_loops, Meter& meter) {
  CompactGraph simple = Reversed(Reversed(graph, meter), meter);
  auto degrees = meter.NewArray<uint64_t>(graph.size());
  const bool is_weighted = !simple.weights.empty();
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    const uint64_t first = simple.offsets[vertex];
    uint64_t end = first;
    simple.ForEachEdge(vertex, meter, [&](Vertex target, double weight) {
      if (target == vertex && self_loops == SelfLoops::kDrop) return;
      const bool repeats = end > first && simple.targets[end - 1] == target;
      if (!repeats) simple.targets[end++] = target;
      if (is_weighted) simple.weights[end - 1] = weight + (repeats ? simple.weights[end - 1] : 0);
    });
    degrees[vertex] = end - first;
  }
  CloseGaps(simple, degrees);
  return simple;
}

void CloseGaps(CompactGraph& graph, Borrowed<uint64_t> degrees) {
  CloseGaps(graph.targets, graph.offsets, degrees);
  CloseGaps(graph.weights, graph.offsets, degrees);
  std::inclusive_scan(degrees.begin(), degrees.end(), graph.offsets.begin() + 1);
}

Array<Vertex> AllVertices(Vertex size, const Meter& meter) {
  auto vertices = meter.NewArray<Vertex>(size);
  std::iota(vertices.begin(), vertices.end(), 0);
  return vertices;
}

void NameGroupsByLowestVertex(Array<Vertex>& marks, Meter& meter) {
  auto lowest = meter.NewArray<Vertex>(marks.size(), kNoVertex);
  for (Vertex vertex = 0; vertex < marks.size(); ++vertex) {
    Vertex& name = lowest[marks[vertex]];
    if (name == kNoVertex) name = vertex;
    marks[vertex] = name;
    meter.Tick();
  }
}

}  // namespace nexus::algorithms

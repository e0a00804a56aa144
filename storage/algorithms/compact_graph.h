// A graph as compact arrays, which the whole-graph algorithms run on.
#pragma once

#include <span>

#include "storage/algorithms/meter.h"

namespace nexus::algorithms {

// Numbered from 0 without gaps.
using Vertex = uint32_t;
inline constexpr Vertex kNoVertex = UINT32_MAX;

// A morsel of this many vertices takes much longer to work on than to hand to a thread.
inline constexpr size_t kVerticesPerMorsel = 2048;

// The edges of vertex `v` are those from `offsets[v]` up to `offsets[v + 1]`. In an undirected
// graph an edge is listed at both ends; each algorithm says how often it expects a self-loop.
template <template <typename> typename Sequence>
struct EdgeArrays {
  Vertex size() const { return offsets.size() - 1; }
  uint64_t DegreeOf(Vertex vertex) const { return offsets[vertex + 1] - offsets[vertex]; }
  std::span<const Vertex> TargetsOf(Vertex vertex) const {
    return {targets.data() + offsets[vertex], targets.data() + offsets[vertex + 1]};
  }
  double WeightOf(uint64_t edge) const { return weights.empty() ? 1.0 : weights[edge]; }

  // Calls visit(target, weight) for each.
  template <typename Visitor>
  void ForEachEdge(Vertex vertex, Meter& meter, Visitor visit) const {
    const uint64_t first = offsets[vertex];
    const std::span<const Vertex> ends = TargetsOf(vertex);
    meter.Tick(1 + ends.size());
    if (weights.empty()) {
      for (const Vertex end : ends) visit(end, 1.0);
    } else {
      const double* weight = weights.data() + first;
      for (const Vertex end : ends) visit(end, *weight++);
    }
  }

  Sequence<uint64_t> offsets;
  Sequence<Vertex> targets;
  Sequence<double> weights;  // Empty if each is 1.
};

template <typename T>
using Borrowed = std::span<const T>;

// A graph whose arrays something else owns.
using Edges = EdgeArrays<Borrowed>;

struct CompactGraph : EdgeArrays<Array> {
  explicit CompactGraph(const Meter& meter)
      : EdgeArrays{meter.NewArray<uint64_t>(1), meter.NewArray<Vertex>(),
                   meter.NewArray<double>()} {}

  operator Edges() const { return {offsets, targets, weights}; }
};

// With each edge turned round. Each vertex's targets ascend. `origins`, if given, receives the
// position in `graph` of each edge.
CompactGraph Reversed(const Edges& graph, Meter& meter, Array<uint64_t>* origins = nullptr);

// With each vertex's targets ascending, and its parallel edges made one by adding their weights.
// An unweighted graph stays so.
enum class SelfLoops : uint8_t { kKeep, kDrop };
CompactGraph Simplified(const Edges& graph, SelfLoops self_loops, Meter& meter);

// For a graph that threads have filled in place, where vertex `v` has used only the first
// `degrees[v]` of its edges. Closes the gaps in one of its arrays, or in one that runs beside them.
template <typename T>
void CloseGaps(Array<T>& values, Borrowed<uint64_t> offsets, Borrowed<uint64_t> degrees) {
  if (values.empty()) return;
  auto end = values.begin();
  for (size_t vertex = 0; vertex < degrees.size(); ++vertex) {
    const auto first = values.begin() + offsets[vertex];
    if (first != end) std::copy_n(first, degrees[vertex], end);
    end += degrees[vertex];
  }
  values.erase(end, values.end());
}
// Likewise in all its arrays.
void CloseGaps(CompactGraph& graph, Borrowed<uint64_t> degrees);

// 0, 1, 2 and so on.
Array<Vertex> AllVertices(Vertex size, const Meter& meter);

// Gives each group of equally marked vertices its lowest vertex as its mark. Marks must be less
// than the number of vertices.
void NameGroupsByLowestVertex(Array<Vertex>& marks, Meter& meter);

}  // namespace nexus::algorithms

#pragma once

#include "storage/algorithms/compact_graph.h"

namespace nexus::algorithms {

// Breadth-first searches from up to 64 sources at once, each with a bit of its own (Then and
// others, 2014). Searches that reach a vertex at the same depth share the reading of its edges.
// Only the constructor allocates.
class BreadthFirstBatch {
 public:
  static constexpr size_t kMaxSources = 64;

  BreadthFirstBatch(Vertex size, const Meter& meter)
      : seen_(meter.NewArray<uint64_t>(size)),
        arriving_(meter.NewArray<uint64_t>(size)),
        leaving_(meter.NewArray<uint64_t>(size)),
        frontier_(meter.NewArray<Vertex>(size_t{size} + 1)),
        next_frontier_(meter.NewArray<Vertex>(size_t{size} + 1)),
        reached_(meter.memory()) {
    reached_.reserve(size);
  }

  // The sources are the vertices from `first` up to `end`. Calls visit(vertex, depth, bits) as
  // searches reach a vertex, where bit `i` stands for source `first + i`.
  void Search(const Edges& graph, Vertex first, Vertex end, Meter& meter, const auto& visit) {
    size_t count = 0;
    for (Vertex source = first; source < end; ++source) {
      arriving_[source] = uint64_t{1} << (source - first);
      next_frontier_[count++] = source;
    }
    for (uint64_t depth = 0; count > 0; ++depth) {
      frontier_.swap(next_frontier_);
      size_t kept = 0;
      for (const Vertex vertex : std::span(frontier_).first(std::exchange(count, 0))) {
        const uint64_t bits = std::exchange(arriving_[vertex], 0) & ~seen_[vertex];
        if (bits == 0) continue;
        if (seen_[vertex] == 0) reached_.push_back(vertex);
        seen_[vertex] |= bits;
        leaving_[kept] = bits;
        frontier_[kept++] = vertex;
        visit(vertex, depth, bits);
      }
      for (size_t i = 0; i < kept; ++i) {
        const uint64_t bits = leaving_[i];
        graph.ForEachEdge(frontier_[i], meter, [&](Vertex target, double) {
          next_frontier_[count] = target;
          count += arriving_[target] == 0 ? 1 : 0;
          arriving_[target] |= bits;
        });
      }
    }
    for (const Vertex vertex : reached_) seen_[vertex] = 0;
    reached_.clear();
  }

 private:
  Array<uint64_t> seen_;
  Array<uint64_t> arriving_;
  Array<uint64_t> leaving_;  // Beside the frontier.
  Array<Vertex> frontier_;
  Array<Vertex> next_frontier_;
  Array<Vertex> reached_;
};

}  // namespace nexus::algorithms

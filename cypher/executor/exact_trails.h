#pragma once

#include "cypher/executor/product_graph.h"

namespace nexus::cypher {

// Finds the trails of one length from the start of a ProductGraph to one of its vertices. It is one
// iteration of IDA*: depth first and backwards, with the graph's distances as the estimate.
class ExactTrails {
 public:
  static constexpr uint64_t kNoLength = UINT64_MAX;

  // A vertex of the trail, from the last one back.
  struct Stop {
    uint32_t vertex = 0;
    RelId relationship{};  // To the stop before it in the list.
    uint32_t rounds = 1;   // Of its part, from here on.
    uint32_t untried_edge = ProductGraph::kNone;
    uint64_t earlier_next_length = kNoLength;
  };

  ExactTrails(const plan::SelectPaths& selection, const ProductGraph& graph, Context& context)
      : selection_(selection), graph_(graph), context_(context) {}

  void Start(uint32_t end, uint64_t length);
  // Returns false at the end.
  bool Next();
  const Buffer<Stop>& stops() const { return stops_; }
  // At the end: no longer trail within the graph is shorter than this.
  uint64_t next_length() const { return next_length_; }

 private:
  void Push(uint32_t vertex, RelId relationship, uint32_t rounds);
  void Pop();
  void Try(const ProductGraph::Edge& edge);
  void LeaveDeadEnd();

  const plan::SelectPaths& selection_;
  const ProductGraph& graph_;
  Context& context_;
  uint64_t length_ = 0;
  uint64_t next_length_ = kNoLength;
  uint64_t work_ = 0;  // Since a trail was found, or a dead end was looked for.
  bool is_at_start_ = false;
  Buffer<Stop> stops_;
  ChargedIdSet<RelId> used_;
};

}  // namespace nexus::cypher

// The walks from one node that fit a path pattern, found breadth first. A vertex is a node together
// with the hop of the pattern that has led to it.
//
// A walk here may use a relationship twice, repeat a part too often or too seldom, and fail a test
// that spans several hops. So its length is only a lower bound for that of a match.
#pragma once

#include <deque>

#include "cypher/executor/trail_search.h"
#include "cypher/planner/plan.h"

namespace nexus::cypher {

class ProductGraph {
 public:
  static constexpr uint32_t kNone = UINT32_MAX;

  // Vertex 0 is the start, which has no part.
  struct Vertex {
    NodeId node{};
    uint32_t part = kNone;
    uint32_t hop = 0;
    uint32_t distance = 0;
    // The edges that lead to it, from the nearest vertices first.
    uint32_t first_edge = kNone;
    uint32_t last_edge = kNone;
  };

  struct Edge {
    RelId relationship{};
    uint32_t from = 0;
    uint32_t next = kNone;
  };

  ProductGraph(const plan::SelectPaths& selection, Execution& run);

  // Each appends the new vertices at which the pattern can end. The frame has the known slots.
  void Start(Buffer<uint32_t>& ends);
  void AddLevel(Buffer<uint32_t>& ends);

  // It has every walk of up to this length.
  uint32_t depth() const { return depth_; }
  bool is_complete() const { return level_start_ == vertices_.size() || depth_ >= max_length_; }
  uint64_t max_length() const { return max_length_; }
  const Buffer<Vertex>& vertices() const { return vertices_; }
  const Buffer<Edge>& edges() const { return edges_; }

  // Whether a walk from the start to the vertex can do without those relationships.
  bool Reaches(uint32_t vertex, const ChargedIdSet<RelId>& avoided) const;

 private:
  using Key = std::tuple<NodeId, uint32_t, uint32_t>;

  bool Passes(const Exprs& tests) const;
  bool MayEnd(const plan::SelectPaths::Part& part, NodeId node) const;
  // Calls enter(part) for each whose first hop may come next. Returns whether the pattern may end.
  bool Leave(const Vertex& vertex, const auto& enter) const;
  void Follow(uint32_t from, uint32_t part, uint32_t hop, Buffer<uint32_t>& ends);
  void Add(const Vertex& vertex, Buffer<uint32_t>& ends);

  const plan::SelectPaths& selection_;
  Execution& run_;
  std::deque<RepeatRules> rules_;  // For each part.
  uint64_t max_length_ = 0;
  Buffer<Vertex> vertices_;
  Buffer<Edge> edges_;
  absl::flat_hash_map<Key, uint32_t, absl::Hash<Key>, std::equal_to<>,
                      ChargedUnchecked<std::pair<const Key, uint32_t>>>
      numbers_;
  Buffer<Neighbor> neighbors_;
  size_t level_start_ = 0;
  uint32_t depth_ = 0;
};

}  // namespace nexus::cypher

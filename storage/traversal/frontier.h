// The part that every breadth-first search shares: going from one level of nodes to the next.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "storage/graph/graph_view.h"

namespace nexus {

// A node id in half the space, for sets that may hold most of the graph.
using PackedNode = uint32_t;
static_assert(kMaxNodes - 1 <= std::numeric_limits<PackedNode>::max());
constexpr PackedNode Pack(NodeId node) { return static_cast<PackedNode>(Raw(node)); }

struct TraversalRules {
  Direction direction = Direction::kBoth;
  TypeFilter types = TypeFilter::Any();  // Its list must outlive the search.
  uint32_t max_depth = std::numeric_limits<uint32_t>::max();
  uint64_t max_query_bytes = std::numeric_limits<uint64_t>::max();

  // Throws kLimitExceeded if a search may not hold this much.
  void CheckMemory(uint64_t bytes) const;
};

// About how many relationships a search follows in one step.
inline constexpr size_t kTraversalStepSize = 1024;

// The nodes at one depth, whose relationships are being read, and those found at the next depth.
class Frontier {
 public:
  struct Expansion {
    NodeId from;
    std::span<const Neighbor> neighbors;  // Valid until the next call of Expand.
  };

  Frontier(const GraphView& view, Direction direction, TypeFilter types)
      : view_(view), direction_(direction), types_(types) {}

  // Some more neighbours of this level; empty once all have been returned.
  std::optional<Expansion> Expand();

  void AddToNextLevel(NodeId node) { next_.push_back(Pack(node)); }
  size_t next_level_size() const { return next_.size(); }
  void BeginNextLevel();

  uint64_t memory_bytes() const {
    return (level_.capacity() + next_.capacity()) * sizeof(PackedNode);
  }

 private:
  void Prefetch() const;

  const GraphView& view_;
  Direction direction_;
  TypeFilter types_;
  std::vector<PackedNode> level_;
  std::vector<PackedNode> next_;
  size_t index_ = 0;
  NeighborPosition position_;
  std::vector<Neighbor> buffer_ = std::vector<Neighbor>(128);
};

}  // namespace nexus

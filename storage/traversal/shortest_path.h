#pragma once

#include <absl/container/flat_hash_map.h>

#include <optional>
#include <vector>

#include "base/scheduler/cancellation.h"
#include "storage/traversal/frontier.h"

namespace nexus {

// `relationships[i]` joins `nodes[i]` and `nodes[i + 1]`.
struct GraphPath {
  std::vector<NodeId> nodes;
  std::vector<RelId> relationships;
};

// Finds a path with the fewest relationships by searching from both ends, a whole level at a time,
// on the side whose level is smaller. It may pause between steps, and go on in another thread.
//
// While the sides have not met after f and b whole levels, every path is longer than f + b. So the
// first meeting in the next level, which gives a path of at most f + b + 1, is a shortest one.
class ShortestPathSearch {
 public:
  // The view must outlive it and not change. Throws kNotFound for an end that does not exist.
  ShortestPathSearch(const GraphView& view, NodeId start, NodeId end, const TraversalRules& rules);
  ShortestPathSearch(const ShortestPathSearch&) = delete;
  ShortestPathSearch& operator=(const ShortestPathSearch&) = delete;

  bool done() const { return done_; }

  // Does a bounded amount of work. Throws kLimitExceeded past the memory budget.
  void Step(const Cancellation& cancellation);

  // Once done: empty if there is no path within `max_depth`.
  const std::optional<GraphPath>& path() const { return path_; }

 private:
  struct Arrival {
    NodeId from;
    RelId relationship;
  };

  struct Side {
    Side(const GraphView& view, NodeId origin, Direction direction, TypeFilter types);
    // Extends `path` from its last node, which this side has reached, to this side's origin.
    void WalkBack(GraphPath& path) const;
    uint64_t memory_bytes() const;

    NodeId origin;
    Frontier frontier;
    absl::flat_hash_map<PackedNode, Arrival> arrivals;
  };

  void BeginNextLevel();
  void Follow(const Frontier::Expansion& expansion);
  void MeetAt(NodeId node);

  TraversalRules rules_;
  Side forward_;
  Side backward_;
  Side* active_ = &forward_;
  uint32_t levels_begun_ = 0;
  bool done_ = false;
  std::optional<GraphPath> path_;
};

}  // namespace nexus

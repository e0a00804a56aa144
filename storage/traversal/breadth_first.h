#pragma once

#include <absl/container/flat_hash_set.h>

#include <span>
#include <vector>

#include "base/scheduler/cancellation.h"
#include "storage/traversal/frontier.h"

namespace nexus {

struct ReachedNode {
  NodeId node;
  uint32_t depth;  // The fewest hops from a start node.
};

// Finds the nodes within `max_depth` hops of some start nodes: each once, nearest first, the start
// nodes included. It may pause for any time between steps, and go on in another thread.
class BreadthFirstTraversal {
 public:
  // The view must outlive it and not change. Throws kNotFound for a start node that does not exist.
  BreadthFirstTraversal(const GraphView& view, std::span<const NodeId> starts,
                        const TraversalRules& rules);

  bool done() const { return done_; }

  // Does a bounded amount of work. Returns what that reached, which may be nothing and is valid
  // until the next step. Throws kLimitExceeded past the memory budget.
  std::span<const ReachedNode> Step(const Cancellation& cancellation);

 private:
  void Reach(NodeId node);

  TraversalRules rules_;
  Frontier frontier_;
  absl::flat_hash_set<PackedNode> visited_;
  std::vector<ReachedNode> reached_;
  uint32_t depth_ = 0;  // Of the nodes that are being found.
  bool started_ = false;
  bool done_ = false;
};

}  // namespace nexus

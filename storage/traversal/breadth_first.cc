#include "storage/traversal/breadth_first.h"

#include "base/error.h"

namespace nexus {

BreadthFirstTraversal::BreadthFirstTraversal(const GraphView& view, std::span<const NodeId> starts,
                                             const TraversalRules& rules)
    : rules_(rules), frontier_(view, rules.direction, rules.types) {
  for (const NodeId start : starts) {
    if (!view.Exists(start)) throw Error(ErrorCode::kNotFound, "There is no node {}.", start);
    Reach(start);
  }
}

void BreadthFirstTraversal::Reach(NodeId node) {
  if (!visited_.insert(Pack(node)).second) return;
  reached_.push_back({node, depth_});
  if (depth_ < rules_.max_depth) frontier_.AddToNextLevel(node);
}

std::span<const ReachedNode> BreadthFirstTraversal::Step(const Cancellation& cancellation) {
  cancellation.Check();
  if (std::exchange(started_, true)) reached_.clear();
  for (size_t work = 0; work < kTraversalStepSize && !done_; ++work) {
    if (const auto expansion = frontier_.Expand()) {
      for (const Neighbor& neighbor : expansion->neighbors) Reach(neighbor.node);
      work += expansion->neighbors.size();
    } else if (frontier_.next_level_size() > 0) {
      frontier_.BeginNextLevel();
      ++depth_;
    } else {
      done_ = true;
    }
  }
  rules_.CheckMemory(visited_.capacity() * (sizeof(PackedNode) + 1) + frontier_.memory_bytes());
  return reached_;
}

}  // namespace nexus

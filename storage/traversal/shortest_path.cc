#include "storage/traversal/shortest_path.h"

#include <algorithm>

#include "base/error.h"

namespace nexus {
namespace {

Direction Reversed(Direction direction) {
  if (direction == Direction::kBoth) return direction;
  return direction == Direction::kOutgoing ? Direction::kIncoming : Direction::kOutgoing;
}

}  // namespace

ShortestPathSearch::Side::Side(const GraphView& view, NodeId origin_node, Direction direction,
                               TypeFilter types)
    : origin(origin_node), frontier(view, direction, types) {
  if (!view.Exists(origin)) throw Error(ErrorCode::kNotFound, "There is no node {}.", origin);
  arrivals.try_emplace(Pack(origin));
  frontier.AddToNextLevel(origin);
}

void ShortestPathSearch::Side::WalkBack(GraphPath& path) const {
  while (path.nodes.back() != origin) {
    const Arrival& arrival = arrivals.at(Pack(path.nodes.back()));
    path.nodes.push_back(arrival.from);
    path.relationships.push_back(arrival.relationship);
  }
}

uint64_t ShortestPathSearch::Side::memory_bytes() const {
  return arrivals.capacity() * (sizeof(decltype(arrivals)::value_type) + 1) +
         frontier.memory_bytes();
}

ShortestPathSearch::ShortestPathSearch(const GraphView& view, NodeId start, NodeId end,
                                       const TraversalRules& rules)
    : rules_(rules),
      forward_(view, start, rules.direction, rules.types),
      backward_(view, end, Reversed(rules.direction), rules.types) {
  if (start == end) MeetAt(start);
}

void ShortestPathSearch::Step(const Cancellation& cancellation) {
  cancellation.Check();
  for (size_t work = 0; work < kTraversalStepSize && !done_; ++work) {
    if (const auto expansion = active_->frontier.Expand()) {
      Follow(*expansion);
      work += expansion->neighbors.size();
    } else {
      BeginNextLevel();
    }
  }
  rules_.CheckMemory(forward_.memory_bytes() + backward_.memory_bytes());
}

void ShortestPathSearch::BeginNextLevel() {
  const bool forward = forward_.frontier.next_level_size() <= backward_.frontier.next_level_size();
  active_ = forward ? &forward_ : &backward_;
  if (active_->frontier.next_level_size() == 0 || levels_begun_ == rules_.max_depth) {
    done_ = true;
    return;
  }
  active_->frontier.BeginNextLevel();
  ++levels_begun_;
}

void ShortestPathSearch::Follow(const Frontier::Expansion& expansion) {
  const Side& other = active_ == &forward_ ? backward_ : forward_;
  for (const Neighbor& neighbor : expansion.neighbors) {
    const Arrival arrival{expansion.from, neighbor.relationship};
    if (!active_->arrivals.try_emplace(Pack(neighbor.node), arrival).second) continue;
    if (other.arrivals.contains(Pack(neighbor.node))) return MeetAt(neighbor.node);
    active_->frontier.AddToNextLevel(neighbor.node);
  }
}

void ShortestPathSearch::MeetAt(NodeId node) {
  GraphPath path{.nodes = {node}};
  forward_.WalkBack(path);
  std::ranges::reverse(path.nodes);
  std::ranges::reverse(path.relationships);
  backward_.WalkBack(path);
  path_ = std::move(path);
  done_ = true;
}

}  // namespace nexus

// A trail of at least the least length is a path from the start and then a suffix of exactly that
// length, with no relationship in both. So for each suffix it looks for the shortest such path.
#include "cypher/executor/near_ends.h"

namespace nexus::cypher {

void NearEnds::Start(const SearchTree& tree, uint64_t work) {
  tree_ = &tree;
  const auto is_near = [&](const SearchTree::Visit& visit) { return visit.depth < times_.min; };
  lengths_.assign(std::ranges::partition_point(tree.visits, is_near) - tree.visits.begin(),
                  uint64_t{times_.max} + 1);
  // A graph that is nearly a tree has few trails, and is the one where most suffixes fail.
  const bool is_sparse = work <= 4 * tree.visits.size();
  knows_all_ = count() > 1 && is_sparse && TryEveryTrail(4 * work);
  if (!knows_all_) marks_.resize(std::max(marks_.size(), tree.visits.size()));
}

bool NearEnds::TryEveryTrail(uint64_t max_work) {
  const uint64_t end = rules_.work() + max_work;
  for (search_.Start(tree_->nodes.nodes()[0], times_); search_.Next();) {
    const std::optional<uint32_t> node = tree_->nodes.Find(search_.trail().nodes.back());
    if (node && *node < count())
      lengths_[*node] = std::min<uint64_t>(lengths_[*node], search_.trail().relationships.size());
    if (rules_.work() > end) return false;
  }
  return true;
}

bool NearEnds::IsSettled(uint64_t length) const {
  return length <= (wants_least_ ? times_.min : times_.max);
}

std::optional<uint64_t> NearEnds::LengthTo(uint32_t node) {
  uint64_t& best = lengths_[node];
  suffix_.clear();
  if (!knows_all_ && !IsSettled(best)) ExtendSuffix(node, best);
  return best <= times_.max ? std::optional(best) : std::nullopt;
}

void NearEnds::ForEachStepInto(uint32_t node, const auto& visit) {
  const NodeId to = tree_->nodes.nodes()[node];
  Buffer<Neighbor> steps;
  rules_.AppendPredecessors(to, steps);
  for (const Neighbor& step : steps) {
    const std::optional<uint32_t> from = tree_->nodes.Find(step.node);
    if (!from || std::ranges::count(suffix_, step.relationship) > 0) continue;
    if (rules_.Allows(step.node, step.relationship, to) && !visit(*from, step.relationship)) return;
  }
}

void NearEnds::ExtendSuffix(uint32_t head, uint64_t& best) {
  if (tree_->visits[head].depth + suffix_.size() >= best) return;
  if (suffix_.size() == times_.min) return JoinToStart(head, best);
  ForEachStepInto(head, [&](uint32_t from, RelId relationship) {
    suffix_.push_back(relationship);
    ExtendSuffix(from, best);
    suffix_.pop_back();
    return !IsSettled(best);
  });
}

// It searches backwards from the suffix, as far as the nodes whose own shortest paths are clear.
void NearEnds::JoinToStart(uint32_t head, uint64_t& best) {
  marks_[head].seen_in = ++suffix_number_;
  // Each node, with the length from it to the trail's end.
  Buffer<std::pair<uint32_t, uint64_t>> queue{{head, suffix_.size()}};
  for (size_t next = 0; next < queue.size() && !IsSettled(best); ++next) {
    context_.Tick();
    const uint32_t node = queue[next].first;
    const uint64_t length = queue[next].second;
    if (tree_->visits[node].depth + length >= best) continue;
    if (IsClear(node)) {
      best = tree_->visits[node].depth + length;
      continue;
    }
    ForEachStepInto(node, [&](uint32_t from, RelId) {
      if (std::exchange(marks_[from].seen_in, suffix_number_) != suffix_number_)
        queue.emplace_back(from, length + 1);
      return true;
    });
  }
}

bool NearEnds::IsClear(uint32_t node) {
  const auto is_used = [&](uint32_t one) {
    return std::ranges::count(suffix_, tree_->visits[one].via) > 0;
  };
  uint32_t top = node;
  while (top != 0 && marks_[top].judged_in != suffix_number_ && !is_used(top))
    top = tree_->visits[top].parent;
  const bool is_clear =
      top == 0 || (marks_[top].judged_in == suffix_number_ && marks_[top].is_clear);
  for (; node != top; node = tree_->visits[node].parent) {
    marks_[node].judged_in = suffix_number_;
    marks_[node].is_clear = is_clear;
  }
  return is_clear;
}

}  // namespace nexus::cypher

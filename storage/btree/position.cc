#include "storage/btree/position.h"

namespace nexus::btree {

void Position::Seek(const PageRoot& pages, const Tree& tree, std::string_view bound) {
  table_ = &pages[kFile];
  steps_.clear();
  for (uint32_t page = tree.root; page != 0;) {
    const PageGuard guard(*table_, page);
    const Node node(guard.body());
    steps_.push_back({page, node.Find(bound), node.count()});
    page = node.is_leaf() ? 0 : node.child(steps_.back().index);
  }
}

void Position::EnterNextLeaf(bool descending) {
  const auto is_last = [&](const Step& step) {
    return step.index == (descending ? 0 : step.count - 1);
  };
  const size_t height = steps_.size();
  steps_.pop_back();
  while (!steps_.empty() && is_last(steps_.back())) steps_.pop_back();
  if (steps_.empty()) return;
  descending ? --steps_.back().index : ++steps_.back().index;
  while (steps_.size() < height) {
    const Step parent = steps_.back();
    const uint32_t page = Node(PageGuard(*table_, parent.page).body()).child(parent.index);
    const PageGuard guard(*table_, page);
    const Node node(guard.body());
    const uint32_t last = node.is_leaf() ? node.count() : node.count() - 1;
    steps_.push_back({page, descending ? last : 0, node.count()});
  }
}

double Position::EstimateDistance(const Position& later) const {
  double distance = 0;
  double entries_per_cell = 1;
  for (size_t depth = steps_.size(); depth-- > 0;) {
    const Step& from = steps_[depth];
    const Step& to = later.steps_[depth];
    // Above the leaves, the child that `from` lies in has been counted.
    const double first = from.index + (depth + 1 < steps_.size() ? 1 : 0);
    if (from.page == to.page) return distance + (to.index - first) * entries_per_cell;
    distance += (from.count - first + to.index) * entries_per_cell;
    entries_per_cell *= std::max(from.count, to.count);
  }
  return distance;
}

}  // namespace nexus::btree

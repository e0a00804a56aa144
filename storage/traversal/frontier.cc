#include "storage/traversal/frontier.h"

#include "base/error.h"

namespace nexus {

void TraversalRules::CheckMemory(uint64_t bytes) const {
  if (bytes <= max_query_bytes) return;
  throw Error(ErrorCode::kLimitExceeded,
              "The search needs more memory than max_query_bytes ({}) allows. Lower its depth, "
              "name its relationship types, or raise the setting.",
              max_query_bytes);
}

std::optional<Frontier::Expansion> Frontier::Expand() {
  if (index_ == level_.size()) return std::nullopt;
  if (index_ % adjacency::kPrefetchNodes == 0) Prefetch();
  const NodeId from{level_[index_]};
  const size_t count = view_.ReadNeighbors(from, direction_, types_, position_, buffer_);
  if (count < buffer_.size()) {
    ++index_;
    position_ = {};
  }
  return Expansion{from, std::span(buffer_).first(count)};
}

void Frontier::Prefetch() const {
  std::array<NodeId, adjacency::kPrefetchNodes> nodes;
  const size_t count = std::min(nodes.size(), level_.size() - index_);
  for (size_t i = 0; i < count; ++i) nodes[i] = NodeId{level_[index_ + i]};
  view_.PrefetchNeighbors(std::span(nodes).first(count));
}

void Frontier::BeginNextLevel() {
  level_.swap(next_);
  next_.clear();
  index_ = 0;
  position_ = {};
}

}  // namespace nexus

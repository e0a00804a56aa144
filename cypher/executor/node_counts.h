#pragma once

#include <absl/container/flat_hash_map.h>

#include <array>

#include "cypher/value/memory.h"

namespace nexus::cypher {

// A count for some nodes, in arrays that are indexed by id. It has room only near those ids.
class NodeCounts {
 public:
  void Clear() {
    pages_.clear();
    large_.clear();
  }

  [[gnu::always_inline]] void Prefetch(uint64_t node) const {
    const uint64_t number = node / kPageNodes;
    if (number < pages_.size() && !pages_[number].empty())
      __builtin_prefetch(&pages_[number][node % kPageNodes]);
  }

  // Returns false if the node has a count, or has been claimed before.
  bool Claim(uint64_t node) {
    const uint64_t number = node / kPageNodes;
    if (number >= pages_.size() || pages_[number].empty()) [[unlikely]]
      AddPage(number);
    return std::exchange(CellOf(node), std::max(CellOf(node), kClaimed)) == kUnknown;
  }

  // Each of these takes a node that has been claimed.
  void Set(uint64_t node, uint64_t count) {
    if (count >= kLarge - kZero) large_[node] = count;
    CellOf(node) = static_cast<uint32_t>(std::min<uint64_t>(count + kZero, kLarge));
  }
  uint64_t Get(uint64_t node) {
    const uint32_t cell = CellOf(node);
    return cell != kLarge ? cell - kZero : large_[node];
  }

 private:
  static constexpr uint64_t kPageNodes = 1024;
  static constexpr uint32_t kUnknown = 0;
  static constexpr uint32_t kClaimed = 1;
  static constexpr uint32_t kZero = 2;
  static constexpr uint32_t kLarge = UINT32_MAX;

  uint32_t& CellOf(uint64_t node) { return pages_[node / kPageNodes][node % kPageNodes]; }
  void AddPage(uint64_t number) {
    if (number >= pages_.size()) pages_.resize(number + 1);
    pages_[number].resize(kPageNodes);
  }

  Buffer<Buffer<uint32_t>> pages_;
  absl::flat_hash_map<uint64_t, uint64_t, absl::Hash<uint64_t>, std::equal_to<>,
                      ChargedUnchecked<std::pair<const uint64_t, uint64_t>>>
      large_;
};

}  // namespace nexus::cypher

#pragma once

#include <bit>

#include "cypher/executor/hop_reader.h"

namespace nexus::cypher {

// A hash table of one node's neighbours, to look many nodes up in.
class NeighborLookup {
 public:
  static constexpr uint32_t kNone = UINT32_MAX;

  bool IsOf(NodeId node) const { return node_ == node; }
  void Forget() { node_.reset(); }

  void Load(NodeId node, const NeighborList& list) {
    node_.reset();
    const size_t bucket_count = std::bit_ceil(8 * list.nodes.size() + 2);
    shift_ = 64 - std::countr_zero(bucket_count);
    buckets_.assign(bucket_count, kNone);
    entries_.resize(list.nodes.size());
    for (auto position = static_cast<uint32_t>(entries_.size()); position-- > 0;) {
      uint32_t& first = buckets_[BucketOf(list.nodes[position])];
      entries_[position] = {list.nodes[position], std::exchange(first, position),
                            list.relationship(position)};
    }
    node_ = node;
  }

  // Its entries are numbered as in the list.
  size_t size() const { return entries_.size(); }
  NodeId neighbor(uint32_t entry) const { return NodeId{entries_[entry].neighbor}; }
  RelId relationship(uint32_t entry) const { return entries_[entry].relationship; }
  // The first entry for a neighbour, and then the next for the same one; or kNone.
  uint32_t First(uint64_t neighbor) const { return buckets_[BucketOf(neighbor)]; }
  uint32_t Next(uint32_t entry) const { return entries_[entry].next; }

 private:
  struct Entry {
    uint32_t neighbor;
    uint32_t next;
    RelId relationship;
  };

  size_t BucketOf(uint64_t neighbor) const {
    size_t position = neighbor * 0x9E3779B97F4A7C15 >> shift_;
    while (buckets_[position] != kNone && entries_[buckets_[position]].neighbor != neighbor) {
      position = (position + 1) & (buckets_.size() - 1);
    }
    return position;
  }

  std::optional<NodeId> node_;
  int shift_ = 0;
  Buffer<uint32_t> buckets_;  // Open addressing, and nearly empty, as most lookups find nothing.
  Buffer<Entry> entries_;
};

// How many nodes from that position on are the same as the first of them.
inline size_t RunLengthAt(std::span<const NodeId> nodes, size_t position) {
  const std::span<const NodeId> rest = nodes.subspan(position);
  return std::ranges::find_if(rest, [&](NodeId node) { return node != rest[0]; }) - rest.begin();
}

}  // namespace nexus::cypher

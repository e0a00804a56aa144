#pragma once

#include <absl/hash/hash.h>

#include <bit>
#include <optional>
#include <span>

#include "base/ids.h"
#include "cypher/value/memory.h"

namespace nexus::cypher {

// Numbers nodes from 0, in the order in which they are added. The inner loop of every search.
class NodeNumbers {
 public:
  void Clear() {
    nodes_.clear();
    Rebuild(kFirstBuckets);
  }

  std::span<const NodeId> nodes() const { return nodes_; }
  size_t size_bytes() const {
    return nodes_.capacity() * sizeof(NodeId) + buckets_.size() * sizeof(Bucket);
  }

  std::optional<uint32_t> Find(NodeId node) const {
    for (size_t position = HomeOf(node);; position = After(position)) {
      const Bucket bucket = buckets_[position];
      if (bucket.count == 0) return std::nullopt;
      if (bucket.node == Raw(node)) return bucket.count - 1;
    }
  }

  // It must be new.
  void Add(NodeId node) {
    nodes_.push_back(node);
    if (2 * nodes_.size() > buckets_.size()) return Rebuild(4 * buckets_.size());
    Put(nodes_.size() - 1);
  }

 private:
  static constexpr size_t kFirstBuckets = 64;

  struct Bucket {
    uint32_t node;
    uint32_t count;  // The node's number plus one; 0 in an empty bucket.
  };

  size_t HomeOf(NodeId node) const {
    const uint64_t mixed = (Raw(node) ^ seed_) * 0x9E3779B97F4A7C15;
    return mixed >> shift_;
  }
  size_t After(size_t position) const { return (position + 1) & (buckets_.size() - 1); }

  void Put(size_t number) {
    size_t position = HomeOf(nodes_[number]);
    while (buckets_[position].count != 0) position = After(position);
    buckets_[position] = {static_cast<uint32_t>(nodes_[number]), static_cast<uint32_t>(number + 1)};
  }

  void Rebuild(size_t bucket_count) {
    buckets_.assign(bucket_count, {});
    shift_ = 64 - std::countr_zero(bucket_count);
    for (size_t number = 0; number < nodes_.size(); ++number) Put(number);
  }

  const uint64_t seed_ = absl::HashOf(0);
  int shift_ = 0;
  Buffer<Bucket> buckets_;  // Open addressing; at most half full.
  Buffer<NodeId> nodes_;
};

}  // namespace nexus::cypher

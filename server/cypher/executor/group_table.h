#pragma once

#include "server/cypher/executor/evaluator.h"

namespace nexus::cypher {

// Numbers the different rows of some columns, from 0 in the order in which they first come.
class GroupTable {
 public:
  using Keys = std::span<const Column* const>;

  GroupTable(size_t key_count, Context& context) : context_(context), keys_(key_count) {}

  size_t size() const { return hashes_.size(); }
  const Column& key(size_t place) const { return keys_[place]; }

  void Clear();
  uint32_t FindOrAdd(Keys keys, size_t row);
  std::optional<uint32_t> Find(Keys keys, size_t row);

 private:
  static constexpr uint32_t kEmpty = UINT32_MAX;

  uint32_t HashOf(Keys keys, size_t row);
  uint32_t& BucketOf(Keys keys, size_t row, uint32_t hash);
  void Grow();

  Context& context_;
  std::vector<Column> keys_;
  Buffer<uint32_t> hashes_;   // Of each group.
  Buffer<uint32_t> buckets_;  // Open addressing; at most half full.
};

}  // namespace nexus::cypher

#pragma once

#include "cypher/executor/selection_vector.h"
#include "cypher/runtime/context.h"
#include "cypher/value/column.h"

namespace nexus::cypher {

// Numbers the different rows of some columns, from 0 in the order in which they first come.
class GroupTable {
 public:
  using Keys = std::span<const Column* const>;

  GroupTable(size_t key_count, Context& context) : context_(context), keys_(key_count) {}

  size_t size() const { return size_; }
  const Column& key(size_t place) const { return keys_[place]; }

  void Clear();
  // Gives `groups` the group of each of the first rows.
  void FindOrAdd(Keys keys, size_t rows, Rows& groups);
  // Likewise, but gives `opened` the rows that opened a group.
  void AddNew(Keys keys, size_t rows, Rows& opened);
  // Of the first row.
  std::optional<uint32_t> Find(Keys keys);

 private:
  static constexpr uint32_t kEmpty = UINT32_MAX;

  struct Bucket {
    uint32_t hash = 0;
    uint32_t group = kEmpty;
  };

  void HashRows(Keys keys, size_t rows);
  bool HasKeys(uint32_t group, Keys keys, size_t row) const;
  // `is_same(group)` is asked only of groups with that hash.
  Bucket& BucketOf(uint32_t hash, const auto& is_same);
  void Place(Keys keys, Rows& groups, const auto& is_same);
  void Grow(size_t group_count);

  Context& context_;
  std::vector<Column> keys_;
  size_t size_ = 0;
  Buffer<Bucket> buckets_;   // Open addressing; at most half full.
  Buffer<uint64_t> hashes_;  // Of the rows in hand.
};

}  // namespace nexus::cypher

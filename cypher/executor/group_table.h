#pragma once

#include "cypher/executor/selection_vector.h"
#include "cypher/runtime/context.h"
#include "cypher/value/column.h"

namespace nexus::cypher {

// The hash table of grouping, DISTINCT and hash joins. It numbers the distinct keys from 0, in
// order of first appearance.
class GroupTable {
 public:
  using Keys = std::span<const Column* const>;

  GroupTable(size_t key_count, Context& context) : context_(context), keys_(key_count) {}

  size_t size() const { return size_; }
  const Column& key(size_t position) const { return keys_[position]; }

  void Clear();
  // Sets `groups` to the group number of each row.
  void FindOrAdd(Keys keys, size_t rows, SelectionVector& groups);
  // Adds the keys too, but sets `opened` to the rows whose key was new.
  void AddNew(Keys keys, size_t rows, SelectionVector& opened);
  // The group of the first row, if there is one.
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
  void Place(Keys keys, SelectionVector& groups, const auto& is_same);
  void Grow(size_t group_count);

  Context& context_;
  std::vector<Column> keys_;
  size_t size_ = 0;
  Buffer<Bucket> buckets_;   // Open addressing; at most half full.
  Buffer<uint64_t> hashes_;  // Of the current batch.
};

}  // namespace nexus::cypher

#pragma once

#include "cypher/executor/selection_vector.h"
#include "cypher/runtime/context.h"
#include "cypher/value/column.h"

namespace nexus::cypher {

using KeyColumns = std::span<const Column* const>;

// Whether the two values are one key.
bool IsSame(const Column& left, size_t left_row, const Column& right, size_t right_row);

// The hashes of a batch of keys. Equivalent keys have one hash.
class RowHashes {
 public:
  explicit RowHashes(Context& context) : context_(context) {}

  void Compute(KeyColumns keys, size_t rows);
  std::span<const uint64_t> values() const { return values_; }

 private:
  uint64_t MixValue(uint64_t hash, const Datum& value);
  uint64_t HashOfLarge(const Datum& value);

  Context& context_;
  Buffer<uint64_t> values_;
  // The last few large values, with their hashes. A collected list is often a key of every row.
  Buffer<std::pair<Datum, uint64_t>> large_;
};

// The hash table of grouping and DISTINCT. It numbers the distinct keys from 0, in
// order of first appearance.
class GroupTable {
 public:
  static constexpr uint32_t kNoGroup = UINT32_MAX;

  GroupTable(size_t key_count, Context& context)
      : context_(context), keys_(key_count), hashes_(context) {}

  size_t size() const { return size_; }
  uint64_t size_bytes() const { return key_bytes_ + buckets_.size() * sizeof(Bucket); }
  const Column& key(size_t position) const { return keys_[position]; }

  void Clear();
  // Likewise, and frees its memory.
  void Release();
  // Sets `groups` to the group number of each row.
  void FindOrAdd(KeyColumns keys, size_t rows, SelectionVector& groups);
  // Adds the keys too, but sets `opened` to the rows whose key was new.
  void AddNew(KeyColumns keys, size_t rows, SelectionVector& opened);
  // Sets `groups` to the group number of each row, or kNoGroup. It leaves the rows' hashes too.
  void Find(KeyColumns keys, size_t rows, RowHashes& hashes, SelectionVector& groups) const;
  // Moves in the keys of another table, and sets `groups` to the number that each has here.
  // They can be looked up only after IndexMergedKeys, which the last merge can mostly do without.
  void MergeFrom(GroupTable& other, uint32_t threads, SelectionVector& groups);
  void IndexMergedKeys();
  // Moves one key of some groups to a column. Only Clear or Release may follow the last such call.
  void Unload(size_t position, size_t first, size_t count, Column& out);

 private:
  struct Bucket {
    uint32_t hash = 0;
    uint32_t group = kNoGroup;
  };

  // The other table's buckets in the last merge, and the group that each of its own has become.
  struct MergedKeys {
    Buffer<Bucket> buckets;
    SelectionVector groups;
    size_t first_new = 0;
  };

  void FindMatches(std::span<const Bucket> theirs, KeyColumns keys,
                   std::span<uint32_t> groups) const;
  bool HasKeys(uint32_t group, KeyColumns keys, size_t row) const;
  // Calls use(is_same) with the quickest is_same(group, row) for these keys.
  void WithComparison(KeyColumns keys, const auto& use) const;
  // `is_same(group)` is asked only of groups with that hash.
  size_t BucketOf(uint32_t hash, const auto& is_same) const;
  void Prefetch(std::span<const uint64_t> hashes) const;
  void Place(Bucket bucket);
  void Reserve(size_t group_count);
  void NoteNewKeys(size_t first);

  Context& context_;
  std::vector<Column> keys_;
  size_t size_ = 0;
  uint64_t key_bytes_ = 0;
  Buffer<Bucket> buckets_;  // Open addressing; at most half full.
  MergedKeys merged_;
  RowHashes hashes_;
};

}  // namespace nexus::cypher

#pragma once

#include "cypher/executor/group_table.h"
#include "cypher/executor/row_store.h"

namespace nexus::cypher {

// The build side of a hash join. Rows with one hash are chained, so building it compares no keys.
// Once it is indexed, several threads may read it.
class JoinTable {
 public:
  static constexpr uint32_t kNoRow = UINT32_MAX;

  // Its rows come from these columns, the last of which has their hashes.
  explicit JoinTable(Batch columns) : rows_(std::move(columns)) {}

  const RowStore& rows() const { return rows_; }
  // With the index, whether or not that is built.
  uint64_t size_bytes() const { return rows_.weight() + kIndexBytesPerRow * rows_.size(); }

  void Add(size_t count) { rows_.TakeBatch(count); }
  void Index(Context& context);

  // Sets `firsts` to the first row of each hash's chain, which may have rows of other hashes too.
  void FindChains(std::span<const uint64_t> hashes, SelectionVector& firsts) const;
  bool HasHash(uint32_t row, uint64_t hash) const {
    return links_[row].hash == static_cast<uint32_t>(hash >> 32);
  }
  uint32_t Next(uint32_t row) const { return links_[row].next; }

 private:
  static constexpr uint64_t kIndexBytesPerRow = 24;

  struct Link {
    uint32_t hash;  // Its high half; the low half chose the chain.
    uint32_t next;
  };

  RowStore rows_;
  SelectionVector firsts_;
  Buffer<Link> links_;
};

}  // namespace nexus::cypher

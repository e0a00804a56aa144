#pragma once

#include "cypher/executor/execution.h"

namespace nexus::cypher {

// The columns through which an operator takes and gives its rows.
using Batch = std::vector<Column*>;

inline Batch BatchOf(const Slots& slots, Execution& run) {
  Batch batch;
  for (const Slot slot : slots) batch.push_back(&run.frame[slot]);
  return batch;
}

inline Batch BatchOf(std::vector<Column>& columns) {
  Batch batch;
  batch.reserve(columns.size());
  for (Column& column : columns) batch.push_back(&column);
  return batch;
}

// Materialized rows, which come from one batch's columns and go back to them.
class RowStore {
 public:
  explicit RowStore(Batch batch) : batch_(std::move(batch)), columns_(batch_.size()) {}
  RowStore(const Slots& slots, Execution& run) : RowStore(BatchOf(slots, run)) {}

  const Batch& batch() const { return batch_; }
  const Column& column(size_t position) const { return columns_[position]; }
  size_t size() const { return size_; }
  // About what its values would take with nothing shared.
  uint64_t weight() const { return weight_; }

  void Clear();
  // Likewise, and frees its memory.
  void Release();
  // From the batch.
  void Append(size_t first, size_t count);
  // Likewise for all its rows, but it may leave the batch empty.
  void TakeBatch(size_t rows);
  // Moves all its rows to the batch, and returns how many.
  size_t MoveToBatch();
  // Moves in all the rows of a store with the same kinds of columns.
  void TakeFrom(RowStore& other);
  // Keeps those rows, in that order.
  void Reorder(Selection rows);

  // Each of these fills the batch.
  void Load(size_t first, size_t count) const;
  void LoadAsConstants(size_t row) const;
  // It fills only the first columns, and may leave nulls in place of their values.
  void Unload(Selection rows, size_t column_count);

 private:
  Batch batch_;
  std::vector<Column> columns_;
  size_t size_ = 0;
  uint64_t weight_ = 0;
};

// Row numbers have 32 bits. The memory limit does not ensure that, as rows may have no columns.
inline uint32_t RowNumber(size_t row) {
  if (row >= UINT32_MAX) {
    throw Error(ErrorCode::kLimitExceeded, "A query cannot sort, group or join over {} rows.",
                UINT32_MAX - 1);
  }
  return static_cast<uint32_t>(row);
}

}  // namespace nexus::cypher

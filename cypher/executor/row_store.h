#pragma once

#include "cypher/executor/execution.h"

namespace nexus::cypher {

// Materialized rows of some of the frame's columns.
class RowStore {
 public:
  RowStore(Slots slots, Execution& run)
      : slots_(std::move(slots)), frame_(run.frame), columns_(slots_.size()) {}

  size_t size() const { return size_; }

  void Clear() {
    for (Column& column : columns_) column.Clear();
    size_ = 0;
  }
  // From the frame.
  void Append(size_t first, size_t count) {
    for (size_t i = 0; i < slots_.size(); ++i) columns_[i].Append(frame_[slots_[i]], first, count);
    size_ += count;
  }
  // Keeps those rows, in that order.
  void Reorder(std::span<const uint32_t> rows) {
    for (Column& column : columns_) {
      const Column all = std::exchange(column, {});
      column.Gather(all, rows);
    }
    size_ = rows.size();
  }

  // Each of these fills the frame.
  void Load(size_t first, size_t count) const {
    for (size_t i = 0; i < slots_.size(); ++i) {
      frame_[slots_[i]].Clear();
      frame_[slots_[i]].Append(columns_[i], first, count);
    }
  }
  void Load(std::span<const uint32_t> rows) const {
    for (size_t i = 0; i < slots_.size(); ++i) frame_[slots_[i]].Gather(columns_[i], rows);
  }
  void LoadAsConstants(size_t row) const {
    for (size_t i = 0; i < slots_.size(); ++i) frame_[slots_[i]].SetConstant(columns_[i][row]);
  }

 private:
  Slots slots_;
  Buffer<Column>& frame_;
  std::vector<Column> columns_;
  size_t size_ = 0;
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

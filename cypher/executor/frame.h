// The frame holds the current batch of rows: a column for each slot.
#pragma once

#include <absl/container/inlined_vector.h>

#include "cypher/logical/slots.h"
#include "cypher/value/column.h"

namespace nexus::cypher {

using Frame = Buffer<Column>;

// While it lives, each of those columns is a constant with its value in one row.
class PinnedRow {
 public:
  PinnedRow(const Slots& slots, size_t row, Frame& frame) : slots_(slots), frame_(frame) {
    for (const Slot slot : slots) forms_.push_back(frame[slot].Pin(row));
  }
  PinnedRow(const PinnedRow&) = delete;
  PinnedRow& operator=(const PinnedRow&) = delete;
  ~PinnedRow() {
    for (size_t i = 0; i < forms_.size(); ++i) frame_[slots_[i]].Unpin(forms_[i]);
  }

 private:
  const Slots& slots_;
  Frame& frame_;
  absl::InlinedVector<Column::Form, 8> forms_;
};

// While it lives, those columns are in `aside`, and a subplan may use their slots.
class SwappedColumns {
 public:
  SwappedColumns(const Slots& slots, std::span<Column> aside, Frame& frame)
      : slots_(slots), aside_(aside), frame_(frame) {
    Swap();
  }
  SwappedColumns(const SwappedColumns&) = delete;
  SwappedColumns& operator=(const SwappedColumns&) = delete;
  ~SwappedColumns() { Swap(); }

 private:
  void Swap() {
    for (size_t i = 0; i < slots_.size(); ++i) std::swap(aside_[i], frame_[slots_[i]]);
  }

  const Slots& slots_;
  const std::span<Column> aside_;
  Frame& frame_;
};

}  // namespace nexus::cypher

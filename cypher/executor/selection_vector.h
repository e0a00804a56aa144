#pragma once

#include <array>
#include <cstdint>
#include <numeric>
#include <span>

#include "cypher/value/memory.h"

namespace nexus::cypher {

// Row numbers within a batch.
using SelectionVector = Buffer<uint32_t>;
using Selection = std::span<const uint32_t>;

// For rows that ascend: whether they are all those up to the last.
inline bool IsDense(Selection rows) {
  return rows.empty() || rows.back() + size_t{1} == rows.size();
}

// The first so many rows. `storage` may be made to hold them.
inline Selection FirstRows(size_t count, SelectionVector& storage) {
  static constexpr auto kRows = [] {
    std::array<uint32_t, 2048> rows{};
    std::iota(rows.begin(), rows.end(), 0);
    return rows;
  }();
  if (count <= kRows.size()) return Selection(kRows).first(count);
  storage.resize(count);
  std::iota(storage.begin(), storage.end(), 0);
  return storage;
}

// Branch-free, because the outcome of a filter is hard to predict.
void KeepIf(SelectionVector& rows, const auto& passes) {
  uint32_t* kept = rows.data();
  for (const uint32_t row : rows) {
    *kept = row;
    kept += static_cast<size_t>(passes(row));
  }
  rows.resize(kept - rows.data());
}

}  // namespace nexus::cypher

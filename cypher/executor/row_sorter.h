#pragma once

#include <compare>

#include "cypher/executor/selection_vector.h"
#include "cypher/runtime/context.h"
#include "cypher/value/column.h"

namespace nexus::cypher {

struct SortColumn {
  const Column* values = nullptr;
  bool descending = false;
};
using SortColumns = std::span<const SortColumn>;

// Compares a row of some key columns with a row of others, as ORDER BY does.
std::weak_ordering CompareRows(SortColumns left, size_t left_row, SortColumns right,
                               size_t right_row);

void SortWords(std::span<uint64_t> words);

// What SortRows allocates for each row.
inline constexpr size_t kSortBytesPerRow = 20;

// Sorts stably, and gives `order` the rows that take the places from `first` up to `end`.
void SortRows(SortColumns keys, uint32_t rows, size_t first, size_t end, uint32_t threads,
              Context& context, SelectionVector& order);

}  // namespace nexus::cypher

#include "cypher/procedures/rows.h"

#include <algorithm>

namespace nexus::cypher {

RowSource SourceOf(Rows rows) {
  return [rows = std::move(rows), next = size_t{0}](std::span<Datum> row) mutable {
    if (next == rows.size()) return false;
    NEXUS_ASSERT(rows[next].size() == row.size());
    std::ranges::move(rows[next++], row.begin());
    return true;
  };
}

RowSource SortedSourceOf(Rows rows, size_t column) {
  std::ranges::sort(rows, {}, [&](const Items& row) { return row[column].string(); });
  return SourceOf(std::move(rows));
}

}  // namespace nexus::cypher

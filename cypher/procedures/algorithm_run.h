// Runs an algorithm within a query, and turns its results into rows.
#pragma once

#include "cypher/procedures/procedure.h"
#include "storage/algorithms/compact_graph.h"

namespace nexus::cypher::algo {

using namespace algorithms;

// With the query's threads and cancellation, and its memory unless another is given.
Meter MeterOf(Context& context, std::pmr::memory_resource* memory = nullptr);

inline Datum CountOf(uint64_t count) { return Datum::Integer(static_cast<int64_t>(count)); }

// Calls fill(number, row) for each number below `count`. It returns false to skip one.
template <typename Fill>
RowSource NumberedRows(size_t count, Fill fill) {
  return [count, fill = std::move(fill), next = size_t{0}](std::span<Datum> row) mutable {
    while (next < count) {
      if (fill(next++, row)) return true;
    }
    return false;
  };
}

// A list of convert(element) for each.
Datum ListOf(const auto& elements, const auto& convert) {
  Items items;
  items.reserve(std::size(elements));
  for (const auto& element : elements) items.push_back(convert(element));
  return Datum::List(std::move(items));
}

}  // namespace nexus::cypher::algo

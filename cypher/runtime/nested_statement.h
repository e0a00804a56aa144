// For procedures and functions that run Cypher. Such a statement has the transaction, the rights,
// the time limit and the memory budget of the one that calls it. The engine defines these.
#pragma once

#include "cypher/runtime/context.h"
#include "cypher/runtime/summary.h"

namespace nexus::cypher {

// The most that it may do.
enum class NestedAccess : uint8_t { kRead, kWrite, kSchema };

struct NestedResult {
  // As a map by column.
  Datum Row(size_t row) const;

  std::vector<std::string> columns;
  size_t row_count = 0;
  Items cells;  // Row by row.
  UpdateCounts counts;
};

NestedResult RunNested(Context& caller, std::string_view text, const Datum& parameters,
                       NestedAccess allowed);
// Throws what RunNested would before it starts.
void CheckNested(Context& caller, std::string_view text, NestedAccess allowed);
// Returns how many there were.
size_t DropCachedPlans(Context& caller);

}  // namespace nexus::cypher

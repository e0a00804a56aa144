#pragma once

#include <cstdint>

#include "cypher/value/memory.h"

namespace nexus::cypher {

// Row numbers within a batch.
using SelectionVector = Buffer<uint32_t>;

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

#pragma once

#include <cstdint>

#include "cypher/value/memory.h"

namespace nexus::cypher {

// Row numbers within a batch.
using Rows = Buffer<uint32_t>;

// Without a branch, as filters are hard to predict.
void KeepIf(Rows& rows, const auto& passes) {
  uint32_t* kept = rows.data();
  for (const uint32_t row : rows) {
    *kept = row;
    kept += static_cast<size_t>(passes(row));
  }
  rows.resize(kept - rows.data());
}

}  // namespace nexus::cypher

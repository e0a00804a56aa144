#pragma once

#include "cypher/executor/selection_vector.h"
#include "cypher/syntax/operator.h"
#include "cypher/value/datum.h"
#include "storage/column/stamps.h"

namespace nexus::cypher {

// The cached results of one comparison of a property, in one state of the graph: a bit for each id.
// For scattered ids this is faster than reading the values, as the bitmap fits in the CPU's cache.
struct PredicateBitmap {
  bool IsFor(uint64_t state, Op comparison, const Datum& value) const {
    return state == state_sequence && comparison == op && value.bits() == right.bits();
  }

  // Drops the rows that are known to fail. Returns whether all the others are known to pass.
  bool Select(std::span<const uint64_t> ids, SelectionVector& rows) const {
    int unknown = 0;
    KeepIf(rows, [&, words = bits.data(), segments = is_unknown.data()](uint32_t row) {
      const uint64_t id = ids[row];
      unknown |= segments[id / column::kSegmentIds];
      return (words[id / 64] >> id % 64 & 1) != 0;
    });
    return unknown == 0;
  }

  uint64_t state_sequence = 0;
  Op op{};
  Datum right;
  // How often reading values has switched column segments since the bitmap was last built.
  uint64_t segment_switches = 0;
  Buffer<uint64_t> bits;       // Empty until it is worth building.
  Buffer<uint8_t> is_unknown;  // By segment: it was not cached, so all its bits are set.
};

}  // namespace nexus::cypher

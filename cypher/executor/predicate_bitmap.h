#pragma once

#include "cypher/executor/selection_vector.h"
#include "cypher/syntax/operator.h"
#include "cypher/value/datum.h"
#include "storage/column/stamps.h"

namespace nexus::cypher {

// Which entities pass one comparison of a property, in one state of the graph: a bit for each id.
// Scattered ids find their bits in the processor's cache, long after their values have outgrown it.
struct Verdicts {
  bool IsFor(uint64_t state, Op comparison, const Datum& value) const {
    return state == state_sequence && comparison == op && value.bits() == right.bits();
  }

  // Drops the rows that are known to fail. Returns whether all the others are known to pass.
  bool Select(std::span<const uint64_t> ids, Rows& rows) const {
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
  // How often it has gone from one segment's values to another's, since the bits were made.
  uint64_t jumps = 0;
  Buffer<uint64_t> bits;       // Empty until they are worth making.
  Buffer<uint8_t> is_unknown;  // By segment: it had no copy, so all its bits are set.
};

}  // namespace nexus::cypher

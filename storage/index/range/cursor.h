#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "base/value/value.h"
#include "storage/access/restriction.h"
#include "storage/schema/schema.h"

namespace nexus {

// Which entries of a range index to read. The index has an entry for each node or relationship
// whose first key has a value; a later key that has none counts as null.
struct IndexRange {
  struct Bound {
    Value value;
    bool inclusive = false;
  };

  // The values of the first keys. 1 and 1.0 are one value.
  std::vector<Value> equal;
  // For the key after those: bounds, or a prefix. One bound alone keeps to values of its own kind,
  // so `> 5` reads numbers only.
  std::optional<Bound> lower;
  std::optional<Bound> upper;
  std::optional<std::string> prefix;
  bool descending = false;
  bool crosses_kinds = false;  // One bound alone then takes in other kinds too.
};

// Reads ids in exactly the order that Cypher's ORDER BY gives their keys. It misses no entry of the
// range, but may add others, as for very long values: check each.
//
// It holds no page between calls, so it may pause for any time and go on in another thread. The
// graph must not change between Seek and Read.
class IndexCursor {
 public:
  IndexCursor();
  ~IndexCursor();

  // The index must be one of this state's schema. A cursor may seek many times.
  void Seek(const IndexView& view, const IndexDefinition& index, const IndexRange& range);

  // Fills `ids` and returns how many: fewer than it holds only at the end.
  size_t Read(std::span<uint64_t> ids);
  // Whether it adds no entry whose first keys differ from the range's `equal`.
  bool is_exact() const;

 private:
  struct Position;

  size_t ReadAny(std::span<uint64_t> ids);

  std::unique_ptr<Position> position_;
};

struct IndexShare {
  uint64_t entries = 0;  // In the whole index; exact.
  double in_range = 0;   // An estimate, from a descent to each end of the range.
};
IndexShare EstimateRange(const IndexedState& state, const IndexDefinition& index,
                         const IndexRange& range);

}  // namespace nexus

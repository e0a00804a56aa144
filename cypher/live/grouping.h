#pragma once

#include <absl/functional/function_ref.h>

#include <unordered_map>

#include "cypher/live/retractable_aggregate.h"

namespace nexus::cypher::live {

// An input row has the keys, then an argument for each aggregate. An output row has the keys, then
// the result of each aggregate.
struct GroupingShape {
  size_t key_count = 0;
  std::vector<RetractableAggregate::Shape> aggregates;
  Slots outputs;           // Where the next part expects a row.
  bool is_global = false;  // It has no keys, so its one group exists even without rows.
};

// The groups of an aggregation or a DISTINCT, maintained as rows are added and retracted.
class Grouping {
 public:
  using Emit = absl::FunctionRef<void(std::span<const Datum> row, int sign)>;

  explicit Grouping(GroupingShape shape);

  const Slots& outputs() const { return shape_.outputs; }

  // `sign` is 1, or -1 for a row that was added before.
  void Add(std::span<const Datum> row, int sign);

  // For each group that has changed since the last call, emits its new row with sign 1 and its old
  // row with sign -1. Both are emitted even if they are equal, as a node in them may have changed.
  void Flush(Emit emit);

 private:
  struct Group {
    EquivalentValues keys;
    Buffer<RetractableAggregate> aggregates;
    bool is_dirty = false;
  };
  using Keyed = std::pair<const Datum, Group>;
  struct Dirty {
    Keyed* group = nullptr;
    std::optional<Items> old_row;
  };

  Group& Touch(const Datum& key);
  Items RowOf(const Group& group) const;

  GroupingShape shape_;
  std::unordered_map<Datum, Group, DatumHash, DatumEquivalence, Charged<Keyed>> groups_;
  Buffer<Dirty> dirty_;
};

}  // namespace nexus::cypher::live

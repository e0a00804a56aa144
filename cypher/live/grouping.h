#pragma once

#include <absl/functional/function_ref.h>

#include <unordered_map>

#include "cypher/live/retractable_aggregate.h"

namespace nexus::cypher::live {

// A row that comes in has the keys, then an argument for each measure. One that goes out has the
// keys, then their results.
struct GroupingShape {
  size_t key_count = 0;
  std::vector<Measure::Shape> measures;
  Slots outputs;          // Where the next part expects a row.
  bool is_total = false;  // Its one group is there even without rows.
};

// The groups of an aggregation or a DISTINCT, under rows that come and go.
class Grouping {
 public:
  using Emit = absl::FunctionRef<void(std::span<const Datum> row, int sign)>;

  explicit Grouping(GroupingShape shape);

  const Slots& outputs() const { return shape_.outputs; }

  // `sign` is 1, or -1 for a row that was added before.
  void Add(std::span<const Datum> row, int sign);

  // For each group that rows have come to or left since the last call: its row now with 1, and its
  // row then with -1. Both come even if they are equal, as a node in them may have changed.
  void Flush(Emit emit);

 private:
  struct Group {
    Spellings keys;
    Buffer<Measure> measures;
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

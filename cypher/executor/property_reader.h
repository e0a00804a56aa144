#pragma once

#include "cypher/executor/predicate_bitmap.h"
#include "cypher/runtime/context.h"
#include "cypher/syntax/operator.h"
#include "cypher/value/column.h"
#include "storage/column/cache.h"

namespace nexus::cypher {

// Reads one property of many nodes, or of many relationships: from the column cache where it has
// the segment, and otherwise from the property store. The query must not have deleted any of them.
class PropertyReader {
 public:
  using Ids = std::span<const uint64_t>;

  PropertyReader(Context& context, Kind owner, KeyId key);

  Datum Read(uint64_t id);
  void Read(Ids ids, Column& out);
  // Keeps the rows whose id has a value that Relate finds true.
  void Select(Ids ids, Op op, const Datum& right, SelectionVector& rows);

 private:
  // Calls copied(segment, begin, end) for each run of positions in one cached segment, while it
  // returns true. Lists the other positions in `missed_`, and prefetches them from the store.
  bool Visit(size_t count, const auto& id_at, const auto& copied);
  Datum ReadStored(uint64_t id) const;
  bool ReadWords(Ids ids, Kind kind, Column& out);
  PredicateBitmap& BitmapFor(Op op, const Datum& right);
  void Fill(PredicateBitmap& bitmap, uint64_t id_count);
  void SelectByValues(Ids ids, Op op, const Datum& right, SelectionVector& rows);

  Context& context_;
  const Kind owner_;
  const KeyId key_;
  column::Reader columns_;
  SelectionVector missed_;
  Buffer<uint64_t> missed_ids_;
  Buffer<uint8_t> passes_;
  uint64_t segment_switches_ = 0;
  std::vector<PredicateBitmap> bitmaps_;
};

}  // namespace nexus::cypher

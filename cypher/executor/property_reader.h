#pragma once

#include "cypher/executor/predicate_bitmap.h"
#include "cypher/executor/segment_table.h"
#include "cypher/runtime/context.h"
#include "cypher/syntax/operator.h"
#include "cypher/value/column.h"
#include "storage/column/property_segment.h"

namespace nexus::cypher {

// Reads one property of many nodes, or of many relationships: from the column cache where it has
// the segment, and otherwise from the property store. The query must not have deleted any of them.
class PropertyReader {
 public:
  using Ids = std::span<const uint64_t>;

  PropertyReader(Context& context, Kind owner, KeyId key);

  // Call it whenever the query may have written.
  void Refresh() { segments_.Refresh(); }

  Datum Read(uint64_t id);
  // Returns false, and has read only some, if the values take more than about `max_bytes`.
  bool Read(Ids ids, uint64_t max_bytes, Column& out);
  // Keeps the rows whose id has a value that passes: a test for null, or one that Relate makes.
  void Select(Ids ids, Op op, const Datum& right, SelectionVector& rows);

 private:
  // A string in a cached segment, and the row that it is for.
  struct TextCell {
    const column::PropertySegment* segment;
    uint32_t code;
    uint32_t position;
  };

  static void CopyTexts(std::span<const TextCell> cells, Datum* values);
  // Calls copied(segment, begin, end) for each run of positions in one cached segment, while it
  // returns true. Lists the other positions in `missed_`, and prefetches them from the store.
  bool Visit(size_t count, const auto& id_at, const auto& copied);
  Datum ReadStored(uint64_t id);
  bool ReadWords(Ids ids, Kind kind, Column& out);
  PredicateBitmap& BitmapFor(Op op, const Datum& right);
  void Fill(PredicateBitmap& bitmap, uint64_t id_count);
  void SelectByValues(Ids ids, Op op, const Datum& right, SelectionVector& rows);

  Context& context_;
  const Kind owner_;
  const KeyId key_;
  SegmentTable<column::PropertySegment> segments_;
  // The id and the graph's version of the last boxed value that it has read, and that value.
  std::optional<std::pair<uint64_t, uint64_t>> last_read_;
  Datum last_value_;
  Buffer<TextCell> texts_;
  SelectionVector missed_;
  Buffer<uint64_t> missed_ids_;
  Buffer<uint8_t> passes_;
  uint64_t segment_switches_ = 0;
  std::vector<PredicateBitmap> bitmaps_;
};

}  // namespace nexus::cypher

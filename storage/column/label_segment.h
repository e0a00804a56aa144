#pragma once

#include "storage/column/segment.h"
#include "storage/index/entity_reader.h"

namespace nexus::column {

// A bit for each node, set if it has the label.
class LabelSegment final : public Segment {
 public:
  static ColumnId ColumnOf(LabelId label) { return {ColumnId::Content::kLabel, Raw(label)}; }

  LabelSegment(const EntityReader& graph, ColumnId column, uint64_t number, Stamp stamp);

  bool Has(uint64_t id) const { return (words_[id % kSegmentIds / 64] >> id % 64 & 1) != 0; }
  // For ids within the segment.
  bool HasAll(uint64_t first, uint64_t last) const;
  uint64_t size_bytes() const override { return sizeof(*this); }

 private:
  std::array<uint64_t, kSegmentIds / 64> words_{};
  uint64_t count_ = 0;
};

}  // namespace nexus::column

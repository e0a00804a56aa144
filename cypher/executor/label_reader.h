#pragma once

#include "cypher/executor/segment_table.h"
#include "storage/column/label_segment.h"

namespace nexus::cypher {

// Tests many nodes for one label, in the column cache where it can.
class LabelReader {
 public:
  LabelReader(const Context& context, LabelId label)
      : context_(context),
        label_(label),
        segments_(context, column::LabelSegment::ColumnOf(label)) {}

  // Call it whenever the query may have written.
  void Refresh() { segments_.Refresh(); }

  bool Has(uint64_t node) {
    const column::LabelSegment* segment = segments_.Find(node);
    if (segment == nullptr) [[unlikely]]
      return context_.view().HasLabel(NodeId{node}, label_);
    return segment->Has(node);
  }

  // Whether it is known to be on every id from `first` to `last`.
  bool IsOnAll(uint64_t first, uint64_t last) {
    if (context_.view().reads() != nullptr) return false;  // It has to record each node.
    for (uint64_t id = first; id <= last; id += column::kSegmentIds - id % column::kSegmentIds) {
      if (segments_.Known(id) == nullptr) segments_.reader().AddMisses(column::kSegmentIds);
      const column::LabelSegment* segment = segments_.Find(id);
      if (segment == nullptr ||
          !segment->HasAll(id, std::min(last, id | (column::kSegmentIds - 1)))) {
        return false;
      }
    }
    return true;
  }

 private:
  const Context& context_;
  const LabelId label_;
  SegmentTable<column::LabelSegment> segments_;
};

}  // namespace nexus::cypher

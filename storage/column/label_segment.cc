#include "storage/column/label_segment.h"

namespace nexus::column {

LabelSegment::LabelSegment(const EntityReader& graph, ColumnId column, uint64_t number, Stamp stamp)
    : Segment(stamp) {
  has_values_ = true;
  const auto& nodes = graph.labels[column.name];
  if (!nodes) return;
  std::vector<NodeId> found(kSegmentIds);
  found.resize(nodes->Read(NodeId{number * kSegmentIds}, found));
  for (const NodeId node : found) {
    if (Raw(node) / kSegmentIds != number) break;
    words_[Raw(node) % kSegmentIds / 64] |= uint64_t{1} << Raw(node) % 64;
    ++count_;
  }
}

bool LabelSegment::HasAll(uint64_t first, uint64_t last) const {
  if (count_ == kSegmentIds) return true;
  if (count_ <= last - first) return false;
  for (uint64_t id = first; id <= last; id = (id | 63) + 1) {
    const uint64_t wanted =
        ~uint64_t{0} << id % 64 & ~uint64_t{0} >> (63 - std::min(last, id | 63) % 64);
    if ((words_[id % kSegmentIds / 64] & wanted) != wanted) return false;
  }
  return true;
}

}  // namespace nexus::column

#include "storage/store/node_labels.h"

#include <set>

namespace nexus {
namespace {

std::vector<LabelId> LabelsOfRecord(const NodeRecord& record, const auto& find_more) {
  std::vector<LabelId> labels;
  for (uint64_t bits = record.label_bits; bits != 0; bits &= bits - 1) {
    labels.push_back(static_cast<LabelId>(std::countr_zero(bits)));
  }
  if ((record.flags & kMoreLabelsFlag) != 0) {
    const Value more = find_more().value();
    for (const Value& id : std::get<List>(more.variant())) {
      labels.push_back(static_cast<LabelId>(std::get<int64_t>(id.variant())));
    }
  }
  return labels;
}

}  // namespace

std::vector<LabelId> ReadLabels(const PageRoot& root, const NodeRecord& record) {
  return LabelsOfRecord(record, [&] { return FindInChain(root, record.prop_ptr, kMoreLabelsKey); });
}

std::vector<LabelId> ReadLabels(PropertyWriter& properties, const NodeRecord& record) {
  return LabelsOfRecord(record, [&] { return properties.Find(record.prop_ptr, kMoreLabelsKey); });
}

void WriteLabels(PropertyWriter& properties, NodeRecord& record, std::span<const LabelId> labels) {
  record.label_bits = 0;
  std::set<int64_t> more;
  for (const LabelId label : labels) {
    if (Raw(label) < kInlineLabels) {
      record.label_bits |= uint64_t{1} << Raw(label);
    } else {
      more.insert(Raw(label));
    }
  }
  if (!more.empty()) {
    record.prop_ptr =
        properties.Set(record.prop_ptr, kMoreLabelsKey, List(more.begin(), more.end()));
    record.flags |= kMoreLabelsFlag;
  } else if ((record.flags & kMoreLabelsFlag) != 0) {
    record.prop_ptr = properties.Remove(record.prop_ptr, kMoreLabelsKey);
    record.flags &= ~kMoreLabelsFlag;
  }
}

}  // namespace nexus

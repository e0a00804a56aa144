// A node's labels: 64 bits in its record, and the rest in a hidden property.
#pragma once

#include "storage/store/property_store.h"

namespace nexus {

// Ascending.
std::vector<LabelId> ReadLabels(const PageRoot& root, const NodeRecord& record);
std::vector<LabelId> ReadLabels(PropertyWriter& properties, const NodeRecord& record);

// Gives the record these labels, in any order, in place of its own. The caller stores the record.
void WriteLabels(PropertyWriter& properties, NodeRecord& record, std::span<const LabelId> labels);

}  // namespace nexus

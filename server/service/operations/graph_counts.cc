#include "server/service/operations/graph_counts.h"

namespace nexus::service {

CountsByName CountByLabel(const GraphView& view) {
  CountsByName counts;
  for (uint32_t id = 0; id < view.label_count(); ++id) {
    if (const uint64_t count = view.CountNodes(LabelId{id}))
      counts.emplace(view.Name(LabelId{id}), count);
  }
  return counts;
}

CountsByName CountByType(const GraphView& view) {
  CountsByName counts;
  for (uint32_t id = 0; id < view.type_count(); ++id) {
    if (const uint64_t count = view.CountRelationships(TypeId{id}))
      counts.emplace(view.Name(TypeId{id}), count);
  }
  return counts;
}

}  // namespace nexus::service

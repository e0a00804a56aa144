#pragma once

#include <map>
#include <string>

#include "storage/graph/graph_view.h"

namespace nexus::service {

// Each leaves out the names that nothing has.
using CountsByName = std::map<std::string, uint64_t>;
CountsByName CountByLabel(const GraphView& view);
CountsByName CountByType(const GraphView& view);

}  // namespace nexus::service

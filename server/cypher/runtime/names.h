#pragma once

#include "storage/graph/graph_view.h"

namespace nexus::cypher {

// The id of a label, a type or a key, if the graph has it.
inline std::optional<uint32_t> FindName(const GraphView& view, NameKind kind,
                                        std::string_view name) {
  return view.state().Names(kind).Find(name);
}

}  // namespace nexus::cypher

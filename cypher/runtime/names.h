#pragma once

#include "storage/txn/write_transaction.h"

namespace nexus::cypher {

// The id of a label, a type or a key, if the graph has it.
inline std::optional<uint32_t> FindName(const GraphView& view, NameKind kind,
                                        std::string_view name) {
  return view.state().Names(kind).Find(name);
}

inline uint32_t InternName(WriteTransaction& writer, NameKind kind, std::string_view name) {
  if (kind == NameKind::kLabel) return Raw(writer.InternLabel(name));
  return kind == NameKind::kType ? Raw(writer.InternType(name)) : Raw(writer.InternKey(name));
}

}  // namespace nexus::cypher

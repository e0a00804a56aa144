#pragma once

#include "storage/txn/write_transaction.h"

namespace nexus::cypher {

inline uint32_t InternName(WriteTransaction& writer, NameKind kind, std::string_view name) {
  if (kind == NameKind::kLabel) return Raw(writer.InternLabel(name));
  return kind == NameKind::kType ? Raw(writer.InternType(name)) : Raw(writer.InternKey(name));
}

}  // namespace nexus::cypher

// For building what procedures return.
#pragma once

#include <map>

#include "cypher/procedures/procedure.h"

namespace nexus::cypher {

inline constexpr Type kStringList = Type::ListOf(types::kString);

template <typename Key, typename Mapped>
using ChargedMap = std::map<Key, Mapped, std::less<>, Charged<std::pair<const Key, Mapped>>>;

// Each has a value for every output.
using Rows = Buffer<Items>;

RowSource SourceOf(Rows rows);
// In the order of the strings in one column.
RowSource SortedSourceOf(Rows rows, size_t column);

// Null for a restricted view, as it counts what is hidden too.
inline Datum StoredSize(const GraphView& view, uint64_t size) {
  return view.is_restricted() ? Datum() : Datum::Integer(static_cast<int64_t>(size));
}

template <typename Texts>
Datum StringList(const Texts& texts) {
  Items items;
  for (const std::string_view text : texts) items.push_back(Datum::String(text));
  return Datum::List(std::move(items));
}

}  // namespace nexus::cypher

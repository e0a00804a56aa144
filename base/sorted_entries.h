#pragma once

#include <absl/container/inlined_vector.h>

#include <algorithm>

namespace nexus {

// Pointers to the entries of a map that has no order, in the order of their keys, so that equal
// maps give equal bytes.
template <typename Unordered>
auto SortedEntries(const Unordered& map) {
  absl::InlinedVector<const typename Unordered::value_type*, 16> entries;
  entries.reserve(map.size());
  for (const auto& entry : map) entries.push_back(&entry);
  std::ranges::sort(entries, [](auto* a, auto* b) { return a->first < b->first; });
  return entries;
}

}  // namespace nexus

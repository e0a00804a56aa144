// A slot is the column that holds one variable. They are numbered in the order of the text.
#pragma once

#include <algorithm>
#include <cstdint>

#include "cypher/value/memory.h"

namespace nexus::cypher {

using Slot = uint32_t;
inline constexpr Slot kNoSlot = UINT32_MAX;

using Slots = Buffer<Slot>;

inline void Append(Slots& slots, const Slots& more) {
  slots.insert(slots.end(), more.begin(), more.end());
}

// Makes it a set: ascending, with each slot once and without kNoSlot.
inline void MakeSet(Slots& slots) {
  std::ranges::sort(slots);
  slots.erase(std::unique(slots.begin(), slots.end()), slots.end());
  if (!slots.empty() && slots.back() == kNoSlot) slots.pop_back();
}

inline Slots Union(Slots one, const Slots& other) {
  Append(one, other);
  MakeSet(one);
  return one;
}

inline bool Contains(const Slots& set, Slot slot) { return std::ranges::binary_search(set, slot); }

inline bool Overlap(const Slots& slots, const Slots& set) {
  return std::ranges::any_of(slots, [&](Slot slot) { return Contains(set, slot); });
}

}  // namespace nexus::cypher

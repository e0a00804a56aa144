#pragma once

#include <algorithm>
#include <string>

#include "base/value/value.h"

namespace nexus {

// Puts entries that were added in any order into a Map's. Returns a key that comes twice, or null.
inline const std::string* SortKeys(Map& map) {
  std::ranges::sort(map, {}, &Map::value_type::first);
  const auto twice = std::ranges::adjacent_find(map, {}, &Map::value_type::first);
  return twice == map.end() ? nullptr : &twice->first;
}

}  // namespace nexus

// The names of fields and units, whose case does not count.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "base/error.h"

namespace nexus::cypher {

inline bool SameName(std::string_view left, std::string_view right) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
  return std::ranges::equal(left, right, {}, lower, lower);
}

// The row of a table with that `name`. Otherwise it throws kInvalidArgument, with a message that
// starts with `complaint` and lists the names.
template <typename Table>
const auto& Named(const Table& table, std::string_view name, std::string_view complaint) {
  for (const auto& row : table) {
    if (SameName(row.name, name)) return row;
  }
  std::string names;
  for (const auto& row : table) names.append(names.empty() ? "" : ", ").append(row.name);
  throw Error(ErrorCode::kInvalidArgument, "{} {}. Use one of: {}.", complaint, Quoted(name), names)
      .Because("InvalidArgumentValue");
}

}  // namespace nexus::cypher

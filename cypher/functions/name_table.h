#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/strings/ascii.h>

#include <algorithm>
#include <span>
#include <vector>

#include "base/error.h"

namespace nexus::cypher {

// Rows in the order of their `name`, found by it whatever the case.
template <typename Row>
class NameTable {
 public:
  explicit NameTable(std::vector<Row> rows) : rows_(std::move(rows)) {
    std::ranges::sort(rows_, {}, &Row::name);
    for (const Row& row : rows_) NEXUS_ASSERT(by_name_.emplace(Lower(row.name), &row).second);
  }

  std::span<const Row> rows() const { return rows_; }

  const Row* Find(std::string_view name) const {
    const auto found = by_name_.find(Lower(name));
    return found == by_name_.end() ? nullptr : found->second;
  }

 private:
  static std::string Lower(std::string_view name) {
    return absl::AsciiStrToLower(std::string(name));
  }

  std::vector<Row> rows_;
  absl::flat_hash_map<std::string, const Row*> by_name_;
};

}  // namespace nexus::cypher

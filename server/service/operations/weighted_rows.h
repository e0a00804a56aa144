#pragma once

#include <absl/container/flat_hash_map.h>

#include <string>

namespace nexus::service {

// A Z-set of encoded rows: each has a weight, which is never 0.
class WeightedRows {
 public:
  using Entries = absl::flat_hash_map<std::string, int64_t>;

  // It throws kLimitExceeded rather than grow past this.
  explicit WeightedRows(uint64_t max_query_bytes) : max_query_bytes_(max_query_bytes) {}

  const Entries& entries() const { return weights_; }

  void Add(const std::string& row, int64_t weight);
  void Add(const WeightedRows& rows, int sign);

 private:
  uint64_t max_query_bytes_;
  uint64_t bytes_ = 0;
  Entries weights_;
};

}  // namespace nexus::service

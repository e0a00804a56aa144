#include "server/service/operations/weighted_rows.h"

#include "base/error.h"

namespace nexus::service {

void WeightedRows::Add(const std::string& row, int64_t weight) {
  constexpr uint64_t kOverheadBytes = 2 * sizeof(Entries::value_type);
  const auto [entry, is_new] = weights_.try_emplace(row, 0);
  if (is_new) bytes_ += row.size() + kOverheadBytes;
  if ((entry->second += weight) == 0) {
    bytes_ -= row.size() + kOverheadBytes;
    weights_.erase(entry);
  }
  if (bytes_ > max_query_bytes_) {
    throw Error(ErrorCode::kLimitExceeded,
                "The server keeps a live query's result, and this one needs more than "
                "max_query_bytes ({}). Return less, or follow the change feed.",
                max_query_bytes_);
  }
}

void WeightedRows::Add(const WeightedRows& rows, int sign) {
  for (const auto& [row, weight] : rows.weights_) Add(row, weight * sign);
}

}  // namespace nexus::service

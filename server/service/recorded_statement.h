#pragma once

#include <absl/random/random.h>

#include "server/service/answer_digest.h"
#include "server/service/transaction_history.h"

namespace nexus::service {

class Request;

// A Cypher statement in a concurrent transaction's history. It is repeated with the same clock and
// the same random numbers.
struct RecordedStatement final : TransactionHistory::Step {
  RecordedStatement(Request& owner, std::string_view statement, cypher::Datum given)
      : request(owner), text(statement), parameters(std::move(given)) {}

  // Each one gives the same numbers.
  std::unique_ptr<absl::BitGen> NewGenerator();
  uint64_t answer() const override {
    return absl::HashOf(digest.rows, digest.of_values, digest.of_entities);
  }
  Task<bool> Repeat(Transaction& transaction) override;

  Request& request;
  const std::string text;
  const cypher::Datum parameters;
  const std::chrono::system_clock::time_point time = std::chrono::system_clock::now();
  std::vector<uint32_t> seed;  // Empty until it needs one.
  AnswerDigest digest;
  std::optional<cypher::UpdateCounts> counts;  // Empty unless it ran to its end.
};

}  // namespace nexus::service

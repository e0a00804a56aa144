#pragma once

#include "tests/serializability/checker/history.h"
#include "tests/soak/workload.h"

namespace nexus::soak {

// Runs rounds of concurrent transactions, and searches each round's history for anomalies, whether
// or not a kill has cut it short.
class RacingWriters final : public Workload {
 public:
  void Step(client::Client& client) override;
  void Check(client::Client& client) override;
  const char* name() const override { return "concurrent transactions"; }

 private:
  uint64_t seed_ = 0;
  std::vector<test::RecordedTransaction> history_;
};

}  // namespace nexus::soak

#include "tests/soak/racing_writers.h"

#include <fmt/format.h>

#include "tests/serializability/checker/client_run.h"

namespace nexus::soak {

void RacingWriters::Step(client::Client& client) {
  Check(client);
  test::ResetCheckerGraph(test::StatementsOf(client));
  test::RunRandomTransactions(client, ++seed_, 224, history_);
}

void RacingWriters::Check(client::Client& client) {
  if (history_.empty()) return;
  const std::string anomaly =
      FindAnomaly(history_, test::ReadFinalState(test::StatementsOf(client)));
  if (!anomaly.empty()) throw Violation(fmt::format("In round {}: {}", seed_, anomaly));
  for (const test::RecordedTransaction& transaction : std::exchange(history_, {})) {
    if (transaction.outcome == test::RecordedTransaction::Outcome::kCommitted) NoteAcknowledged();
  }
}

}  // namespace nexus::soak

#include <gtest/gtest.h>

#include <future>

#include "tests/serializability/checker/client_run.h"
#include "tests/support/test_server.h"

namespace nexus::test {
namespace {

TEST(Serializability, ClientsFormNoCycleAmidCompactionsAndIndexBuilds) {
  const TestServer server;
  client::Client client(server.address());
  CreateCheckerSchema(StatementsOf(client));
  for (uint64_t seed = 1; seed <= 2; ++seed) {
    ResetCheckerGraph(StatementsOf(client));
    std::vector<RecordedTransaction> history;
    std::future<void> writing =
        std::async(std::launch::async, [&] { RunRandomTransactions(client, seed, 600, history); });
    while (writing.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
      client.Compact();
      client.Query("CREATE INDEX passing FOR (n:Checked) ON n.id");
      client.RebuildIndexes();
      EXPECT_EQ(client.Verify().finding_count(), 0U);
      client.Query("DROP INDEX passing");
    }
    writing.get();
    EXPECT_EQ(FindAnomaly(history, ReadFinalState(StatementsOf(client))), "") << "seed " << seed;
    EXPECT_GT(std::ranges::count(history, RecordedTransaction::Outcome::kCommitted,
                                 &RecordedTransaction::outcome),
              200);
  }
}

}  // namespace
}  // namespace nexus::test

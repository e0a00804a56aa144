#include "tests/serializability/checker/client_run.h"

#include <future>

namespace nexus::test {
namespace {

using Outcome = RecordedTransaction::Outcome;

void RunOnServer(client::Client& client, RandomTransaction& random) {
  RecordedTransaction& record = random.record;
  record.outcome = Outcome::kRolledBack;
  try {
    client::Transaction transaction = client.BeginWrite(
        record.id % 23 == 0 ? v1::CONCURRENCY_EXCLUSIVE : v1::CONCURRENCY_CONCURRENT);
    while (!random.has_ended()) random.Step(StatementsOf(transaction));
    if (record.id % 19 == 0) return transaction.Rollback();
    record.outcome = Outcome::kUnknown;
    record.epoch = transaction.Commit();
    record.outcome = Outcome::kCommitted;
  } catch (const client::Error& error) {
    if (error.code() != v1::ERROR_CODE_TRANSACTION_CONFLICT &&
        error.code() != v1::ERROR_CODE_CONSTRAINT_VIOLATION) {
      throw;
    }
    record.outcome = Outcome::kRolledBack;
  }
}

}  // namespace

RunStatement StatementsOf(client::Graph& graph) {
  return [&graph](const std::string& text) {
    const v1::QueryResponse response = graph.Query(text);
    Integers integers;
    for (const v1::Row& row : response.rows())
      integers.push_back(row.values(0).value().int_value());
    return integers;
  };
}

void RunRandomTransactions(const client::Client& client, uint64_t seed, int64_t count,
                           std::vector<RecordedTransaction>& history) {
  constexpr int kThreads = 5;
  std::vector<RandomTransaction> transactions;
  for (int64_t id = 1; id <= count; ++id) transactions.emplace_back(id, seed);
  std::atomic<int64_t> next = 0;
  std::array<std::future<void>, kThreads> threads;
  for (std::future<void>& thread : threads) {
    thread = std::async(std::launch::async, [&, own = client]() mutable {
      for (int64_t place = next++; place < count; place = next++)
        RunOnServer(own, transactions[place]);
    });
  }
  for (const std::future<void>& thread : threads) thread.wait();
  for (RandomTransaction& transaction : transactions)
    history.push_back(std::move(transaction.record));
  for (std::future<void>& thread : threads) thread.get();
}

}  // namespace nexus::test

#pragma once

#include "client/cpp/client.h"
#include "tests/serializability/checker/random_transaction.h"

namespace nexus::test {

RunStatement StatementsOf(client::Graph& graph);

// Runs so many random transactions, a few at a time, and adds them to `history`. Most are
// concurrent, and some exclusive. It throws any failure but a conflict or a broken constraint, once
// all its threads have ended; `history` is complete then too.
void RunRandomTransactions(const client::Client& client, uint64_t seed, int64_t count,
                           std::vector<RecordedTransaction>& history);

}  // namespace nexus::test

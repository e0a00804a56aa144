#include "server/service/recorded_statement.h"

#include <random>

#include "cypher/runtime/random.h"
#include "server/service/query_run.h"

namespace nexus::service {

std::unique_ptr<absl::BitGen> RecordedStatement::NewGenerator() {
  constexpr size_t kSeedWords = 8;
  absl::BitGen& source = cypher::ThreadRandom();
  while (seed.size() < kSeedWords) seed.push_back(static_cast<uint32_t>(source()));
  std::seed_seq sequence(seed.begin(), seed.end());
  return std::make_unique<absl::BitGen>(sequence);
}

Task<bool> RecordedStatement::Repeat(Transaction& transaction) {
  QueryRun run(transaction.database(), request, &transaction, text);
  co_await run.StartAgain(*this);
  AnswerDigest again{.of_entities = 0};
  // A client that gave up a read has seen only its first rows.
  while (counts ? again.rows <= digest.rows : again.rows < digest.rows) {
    const size_t rows = co_await run.NextBatch();
    if (rows == 0) break;
    again.Add(run.query(), counts ? rows : std::min<uint64_t>(rows, digest.rows - again.rows));
  }
  // A run on a snapshot leaves the entities to the run on its fork.
  if (!digest.of_entities) digest.of_entities = again.of_entities;
  const bool is_same = again.rows == digest.rows && again.of_values == digest.of_values &&
                       again.of_entities == digest.of_entities &&
                       (!counts || *counts == run.query().counts());
  co_return is_same;
}

}  // namespace nexus::service

// Interleaves concurrent transactions on one thread, so that a seed gives one history.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "base/log.h"
#include "cypher/query.h"
#include "storage/database.h"
#include "tests/serializability/checker/random_transaction.h"
#include "tests/support/scratch_directory.h"

namespace nexus::test {
namespace {

using Outcome = RecordedTransaction::Outcome;
using LeaveOut = std::function<void(ReadSet&)>;

class EngineTransaction final : public cypher::Transaction {
 public:
  EngineTransaction(cypher::Engine& engine, WriteTransaction writer)
      : engine_(engine), writer_(std::move(writer)) {}

  Integers Run(const std::string& text) {
    cypher::Query query(engine_, text, {}, writer_);
    query.Start(*this, Cancellation::Never());
    Integers integers;
    while (const size_t rows = query.Next()) {
      for (size_t row = 0; row < rows; ++row) integers.push_back(query.column(0)[row].integer());
    }
    return integers;
  }

  const GraphView& view() const override { return writer_; }
  WriteTransaction& writer() override { return writer_; }
  std::chrono::system_clock::time_point start_time() const override { return {}; }
  void EndAndBeginAgain(Outcome) override { FAIL(); }

 private:
  cypher::Engine& engine_;
  WriteTransaction writer_;
};

class Interleaving {
 public:
  Interleaving(uint64_t seed, LeaveOut leave_out) : seed_(seed), leave_out_(std::move(leave_out)) {}

  std::string FindAnomalyIn(int64_t count) {
    const RunStatement alone = [this](const std::string& text) {
      EngineTransaction transaction(engine_, database_.BeginWrite());
      Integers integers = transaction.Run(text);
      transaction.writer().Commit();
      return integers;
    };
    CreateCheckerSchema(alone);
    ResetCheckerGraph(alone);
    std::array<std::optional<Open>, 4> open;
    std::mt19937_64 random(seed_);
    for (int64_t next_id = 1; next_id <= count;) {
      std::optional<Open>& one = open[random() % open.size()];
      if (!one) one.emplace(*this, next_id++);
      if (random() % 500 == 0) database_.Compact();
      if (Advance(*one)) continue;
      history_.push_back(std::move(one->random.record));
      one.reset();
    }
    for (std::optional<Open>& one : open) one.reset();
    const VerifyReport report = database_.Verify();
    EXPECT_EQ(report.finding_count, 0U) << report.findings.front().problem;
    return FindAnomaly(history_, ReadFinalState(alone));
  }

  int64_t CountOf(Outcome outcome) const {
    return std::ranges::count(history_, outcome, &RecordedTransaction::outcome);
  }

 private:
  struct Open {
    Open(Interleaving& owner, int64_t id)
        : random(id, owner.seed_),
          transaction(owner.engine_,
                      owner.database_.BeginConcurrent(owner.database_.GetForkPoint())) {}

    RandomTransaction random;
    EngineTransaction transaction;
  };

  // Returns false once it has ended.
  bool Advance(Open& open) {
    RecordedTransaction& record = open.random.record;
    record.outcome = Outcome::kRolledBack;
    try {
      if (!open.random.has_ended()) {
        open.random.Step([&](const std::string& text) { return open.transaction.Run(text); });
        return true;
      }
      WriteTransaction& writer = open.transaction.writer();
      leave_out_(*writer.reads());
      if (writer.has_changes() &&
          writer.Rebase(database_.TakeWriter()) == WriteTransaction::Rebased::kEmptied)
        return false;
      record.epoch = Raw(writer.Commit());
      record.outcome = Outcome::kCommitted;
    } catch (const Error& error) {
      // The second is of a deletion whose conflict was left out.
      if (error.code() != ErrorCode::kConstraintViolation && error.code() != ErrorCode::kNotFound)
        throw;
    }
    return false;
  }

  const uint64_t seed_;
  const LeaveOut leave_out_;
  ScratchDirectory directory_;
  Database database_{{.directory = directory_.path()}};
  cypher::Engine engine_{cypher::EngineOptions{}};
  std::vector<RecordedTransaction> history_;
};

TEST(Serializability, InterleavedTransactionsFormNoCycle) {
  SilenceLog();
  for (uint64_t seed = 1; seed <= 3; ++seed) {
    Interleaving interleaving(seed, [](ReadSet&) {});
    EXPECT_EQ(interleaving.FindAnomalyIn(500), "") << "seed " << seed;
    EXPECT_GT(interleaving.CountOf(Outcome::kCommitted), 200);
    EXPECT_GT(interleaving.CountOf(Outcome::kRolledBack), 50);
  }
}

class LeftOutRead : public ::testing::TestWithParam<std::pair<const char*, void (*)(ReadSet&)>> {};

TEST_P(LeftOutRead, MakesTheCheckerFail) {
  SilenceLog();
  const bool loses_updates = std::string_view(GetParam().first) == "Entities";
  EXPECT_THAT(Interleaving(1, GetParam().second).FindAnomalyIn(500),
              ::testing::HasSubstr(loses_updates ? "is not in list" : "cycle"));
}

INSTANTIATE_TEST_SUITE_P(
    Serializability, LeftOutRead,
    ::testing::Values(std::pair(
                          "Entities", +[](ReadSet& reads) { reads.entities = {}; }),
                      std::pair(
                          "Scans", +[](ReadSet& reads) { reads.scans = {}; }),
                      std::pair(
                          "Ranges", +[](ReadSet& reads) { reads.keys_by_index.clear(); }),
                      std::pair(
                          "Neighbors", +[](ReadSet& reads) { reads.neighbors = {}; }),
                      std::pair(
                          "Searches", +[](ReadSet& reads) { reads.whole_indexes.clear(); })),
    [](const auto& test) { return test.param.first; });

}  // namespace
}  // namespace nexus::test

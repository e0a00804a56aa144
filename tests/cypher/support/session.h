#pragma once

#include "cypher/query.h"
#include "storage/database.h"
#include "tests/support/scratch_directory.h"

namespace nexus::test {

struct Answer {
  // Each row as `| 1 | 'a' | (:L {k: 2}) |`.
  std::vector<std::string> Lines(bool sorts_lists = false) const;

  std::vector<std::string> columns;
  // With each node, relationship and path turned into what it held at the time: see Written.
  std::vector<std::vector<cypher::Datum>> rows;
  cypher::Summary summary;
  std::optional<Error> error;
  bool was_planned = false;
};

// The test fails if the answer is an error.
std::vector<std::string> SortedLines(const Answer& answer);

// A value in the notation of openCypher's conformance suite, with keys and labels in order. Bytes
// stand for their own text.
std::string Written(const cypher::Datum& value, bool sorts_lists = false);

// Runs queries on a new database, in process, in one write transaction after another.
class Session : private cypher::Transaction {
 public:
  explicit Session(cypher::EngineOptions options = {});

  void UseEngine(cypher::EngineOptions options, cypher::ProcedureTable procedures);
  cypher::Engine& engine() { return *engine_; }
  const GraphView& view() const override {
    return snapshot_ ? static_cast<const GraphView&>(*snapshot_) : *writer_;
  }

  // On a snapshot of the last commit, as a client's read would be.
  Answer Read(std::string_view text, cypher::Datum parameters = {});
  // The names of the steps in its plan.
  std::vector<std::string> StepsOf(const std::string& text);
  // Leaves the transaction open.
  Answer Run(std::string_view text, cypher::Datum parameters = {},
             const Cancellation& cancellation = Cancellation::Never());
  void RollBack() { EndAndBeginAgain(Outcome::kRollBack); }
  // Commits, or after an error rolls back.
  Answer RunAlone(std::string_view text, cypher::Datum parameters = {},
                  const Cancellation& cancellation = Cancellation::Never());

 private:
  WriteTransaction& writer() override { return *writer_; }
  std::chrono::system_clock::time_point start_time() const override { return start_time_; }
  void EndAndBeginAgain(Outcome outcome) override;

  ScratchDirectory directory_;
  Database database_;
  std::unique_ptr<cypher::Engine> engine_;
  std::unique_ptr<WriteTransaction> writer_;
  std::optional<Snapshot> snapshot_;
  std::chrono::system_clock::time_point start_time_;
};

// A file or folder of the outside test data. If it is missing, the test has failed under CI=true,
// and should be skipped otherwise.
std::optional<std::filesystem::path> FindTestData(std::string_view name);

}  // namespace nexus::test

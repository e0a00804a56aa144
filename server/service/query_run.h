// One Cypher statement of any front end: who may run it, in which transaction, on which thread.
//
//  1. A short text is planned on the front end's thread, and a read then starts there. If either
//     outlasts its allowance, it starts again on the queries' threads, where all other work begins.
//  2. There it may be told to start once more, to free its thread for short work or its memory for
//     an older query, as long as it has given no rows and written nothing.
//  3. Whoever holds the writer runs on the workers, and so never waits behind long reads.
//  4. CALL IN TRANSACTIONS blocks for the writer between its batches. It keeps one of the queries'
//     threads from before the first to its end, so it never holds the writer without a thread.
//  5. A write outside a transaction starts under the writer. If it outlasts its allowance, or did
//     the last time, it runs as a concurrent transaction, as a change to the schema always does. If
//     that conflicts, it runs once more under the writer. Its client sees only the last run.
#pragma once

#include <optional>
#include <string_view>

#include "cypher/query.h"
#include "server/service/recorded_statement.h"
#include "server/service/result_limits.h"
#include "server/service/transaction.h"

namespace nexus::service {

// Call Start, FindRow and TakeRow until no row is found, TakeSummary and Commit, which may ask for
// all but the first again; after any failure, Abandon.
class QueryRun final : private cypher::Transaction, private cypher::admin::Host {
 public:
  // How much of a result to encode between two chances for other work, and for a cancellation.
  static constexpr size_t kStepBytes = size_t{16} << 10;

  // With no `open` transaction the statement is one of its own. All must outlive it, the text too.
  QueryRun(Database& database, Request& request, service::Transaction* open, std::string_view text)
      : database_(&database), request_(request), open_(open), text_(text) {}

  // Plans it, checks the caller's rights, and waits for the writer if it needs that. It also
  // carries out an administration command.
  Task<> Start(cypher::Datum parameters);
  // In place of that, for a statement of the open transaction's history, which must outlive it.
  Task<> StartAgain(RecordedStatement& statement);
  // In place of FindRow. Returns the number of rows in the query's columns, or 0 at the end.
  Task<size_t> NextBatch();

  // Whether it has writes of its own to commit. The client may then hear nothing of its rows before
  // Commit has returned, and the front end must not wait for the client until then.
  bool commits() const { return open_ == nullptr && writes(); }
  bool is_command() const { return access_ == cypher::Query::Access::kAdministration; }
  // The one that it runs in, which USE may have chosen.
  Database& database() const { return *database_; }

  // Whether there is a row to take. It may make the next batch, or let other work have the thread.
  Task<bool> FindRow();
  // Whether FindRow would find a row at once, so that it need not be called.
  bool has_row_ready() const { return !is_between_batches() && step_bytes_ < kStepBytes; }
  bool is_between_batches() const { return next_row_ == batch_rows_; }

  // The place, in the query's columns, of the row that was found.
  size_t row() const { return next_row_; }
  // How many rows the query's columns have from there on.
  size_t rows_left() const { return batch_rows_ - next_row_; }
  // Each moves past rows whose encoding took so many bytes.
  void TakeRow(size_t encoded_bytes) { TakeRows(1, encoded_bytes); }
  void TakeRows(size_t count, size_t encoded_bytes) {
    next_row_ += count;
    step_bytes_ += encoded_bytes;
  }
  const cypher::Query& query() const { return *query_; }

  cypher::Summary TakeSummary();
  // Returns the epoch to tell the client, once that is durable. An open transaction stays open.
  // It returns nothing if a statement that commits has had to start again: its rows and its summary
  // are then void, and are to be taken anew.
  Task<std::optional<Epoch>> Commit();
  // Rolls back, and returns once the client may hear why: a failure can reveal the commit that the
  // statement started from. An open transaction is the caller's to roll back.
  Task<> Abandon();

 private:
  enum class Stage : uint8_t {
    kTryingHere,      // A read that has started on the front end's thread, with an allowance.
    kNotStarted,      // A read that is to start on the queries' threads.
    kTryingAsWriter,  // A write that has started under the writer, with an allowance.
    kRunning,         // It cannot start again.
  };

  const GraphView& view() const override;
  WriteTransaction& writer() override { return open_ != nullptr ? open_->writer() : *writer_; }
  std::chrono::system_clock::time_point start_time() const override;
  std::chrono::system_clock::time_point statement_time() const override;
  absl::BitGen* random() override;
  void EndAndBeginAgain(Outcome outcome) override;
  std::vector<std::unique_ptr<cypher::Transaction>> BeginConcurrentBatches(size_t count) override;
  bool Resume(cypher::Transaction* batch) override;

  bool is_implicit() const override { return open_ == nullptr; }
  void Require(uint16_t rights, std::string_view action) const override {
    database_->Require(rights, action);
  }
  cypher::admin::Host* host() override { return this; }
  std::string_view user() const override { return request_.caller().user; }
  cypher::NamedGraphs* named_graphs() override { return &database_->named_graphs(); }
  void ForbidRestart() override;
  cypher::Items List(cypher::admin::Listing listing, const Names& names) override;
  std::string_view database_name() const override { return database_->name(); }
  Value metadata() const override { return request_.metadata(); }
  void set_metadata(Value metadata) override { request_.set_metadata(std::move(metadata)); }
  void Administer(cypher::admin::Command command) override {
    command_ = std::make_unique<cypher::admin::Command>(std::move(command));
  }

  bool writes() const {
    return access_ == cypher::Query::Access::kWrite || access_ == cypher::Query::Access::kSchema;
  }
  Task<> PlanElsewhere();
  // Goes to that database, and plans again.
  Task<> Use(std::string name, service::Transaction* given);
  void Join(service::Transaction& transaction);
  Task<> RunCommand();
  // Returns false if it would take too long.
  bool TryPlanHere();
  void Plan(const Cancellation& cancellation);
  Task<> LeaveFrontEndThread();
  void Record(TransactionHistory& history);
  void CheckAllowed();
  Right writer_right() const;
  bool may_be_concurrent() const {
    return database_->settings().concurrent_writes != config::ConcurrentWrites::kOff;
  }
  bool is_concurrent() const { return writer_ && writer_->is_concurrent(); }
  // Each starts a statement that commits.
  Task<> StartAsWriter(bool has_allowance);
  Task<> StartConcurrently();
  // Returns false if it has had to start again.
  Task<bool> Rebase();
  void Hold(Database::Batch batch);
  void Hold(WriteTransaction writer);
  void ReleaseWriter();

  std::unique_ptr<Database> used_;  // That of USE. It is the last to go.
  Database* database_;
  Request& request_;
  service::Transaction* open_;  // Null too for a read in another database than its own.
  const std::string_view text_;
  cypher::Datum parameters_;  // Outlives the query, whose budget they were never charged to.
  std::optional<Snapshot> snapshot_;
  IdHold id_hold_;  // Across batches.
  std::optional<WriteTransaction> writer_;
  TurnLock::Turn batch_turn_;
  std::optional<Epoch> writer_base_;
  std::chrono::system_clock::time_point start_time_ = std::chrono::system_clock::now();
  std::optional<cypher::Query> query_;
  cypher::Query::Access access_ = cypher::Query::Access::kRead;
  Stage stage_ = Stage::kRunning;
  size_t batch_rows_ = 0;
  size_t next_row_ = 0;
  size_t step_bytes_ = 0;  // Encoded since other work last had a chance.
  bool keeps_thread_ = false;
  bool needs_writer_ = false;  // A concurrent run has stopped short for that.
  int concurrent_runs_ = 0;
  // In a concurrent transaction. The first is null if it is being repeated.
  std::shared_ptr<RecordedStatement> recording_;
  RecordedStatement* recorded_ = nullptr;
  std::unique_ptr<absl::BitGen> random_;
  std::unique_ptr<cypher::admin::Command> command_;
  uint64_t system_updates_ = 0;
};

}  // namespace nexus::service

#include "server/service/query_run.h"

#include "base/text/printable.h"
#include "server/service/concurrent_batch.h"
#include "server/service/restartable.h"
#include "server/service/server_listings.h"

namespace nexus::service {
namespace {

using Access = cypher::Query::Access;

constexpr std::chrono::microseconds kAllowance{500};
// Other writers wait this long for a statement that mostly reads.
constexpr std::chrono::milliseconds kWriterAllowance{1};
constexpr std::chrono::milliseconds kPlanningAllowance{2};
// Parsing does not look at the clock.
constexpr size_t kShortTextBytes = 4096;

}  // namespace

Task<> QueryRun::Start(cypher::Datum parameters) {
  QueryThreads& queries = database_->server().query_threads();
  parameters_ = std::move(parameters);
  request_.set_query(text_);
  request_.job().Reset();
  service::Transaction* const given = open_;
  if (open_ != nullptr && &open_->database() != database_) open_ = nullptr;
  if (open_ == nullptr) snapshot_ = database_->GetSnapshot(request_);
  if (open_ != nullptr) open_->BeginStatement();

  bool is_planned_here = TryPlanHere();
  if (!is_planned_here) co_await PlanElsewhere();
  if (const cypher::admin::Needs& needs = query_->needs(); !needs.is_about_server) {
    if (needs.database.empty()) database_->ThrowIfStandIn();
    if (!needs.database.empty() && !database_->IsCalled(needs.database)) {
      co_await Use(needs.database, given);
      is_planned_here = false;
    }
  }
  access_ = query_->access();
  // A transaction reads other databases as of each statement, and moves to one if it writes there.
  if (given != nullptr && open_ == nullptr && access_ != Access::kRead) Join(*given);
  CheckAllowed();
  queries.started[Raw(access_)].fetch_add(1, std::memory_order_relaxed);

  if (commits()) {
    const bool may_choose = may_be_concurrent() && !query_->commits_in_batches();
    if (may_choose && (access_ == Access::kSchema || query_->spent_last_allowance())) {
      co_await StartConcurrently();
    } else {
      co_await StartAsWriter(may_choose);
    }
    co_return;
  }
  if (open_ != nullptr && access_ != Access::kAdministration && !query_->needs().is_about_server) {
    if (!open_->has_had_step()) co_await open_->BeginFirstStep(text_, parameters_);
    if (writes()) co_await open_->PrepareToWrite(writer_right());
    if (TransactionHistory* history = open_->history()) Record(*history);
  }
  if (access_ == Access::kAdministration) {
    co_await RunCommand();
  } else if (access_ != Access::kRead) {
    query_->Start(*this, request_.cancellation());
  } else if (is_planned_here) {
    stage_ = Stage::kTryingHere;
    query_->Start(*this, request_.cancellation(), kAllowance);
  } else {
    stage_ = Stage::kNotStarted;
  }
}

void QueryRun::Record(TransactionHistory& history) {
  if (!history.is_repeatable()) return;
  recording_ = std::make_shared<RecordedStatement>(request_, text_, parameters_);
  recorded_ = recording_.get();
  if (view().reads() != nullptr) recorded_->digest.of_entities = 0;
  history.Add(recording_, text_.size() + parameters_.weight());
}

Task<> QueryRun::StartAgain(RecordedStatement& statement) {
  recorded_ = &statement;
  parameters_ = statement.parameters;
  co_await LeaveFrontEndThread();
  Plan(request_.cancellation());
  access_ = query_->access();
  query_->Start(*this, request_.cancellation());
}

Task<> QueryRun::PlanElsewhere() {
  do {
    co_await LeaveFrontEndThread();
  } while (!TryRestartable(request_.job(), [&] { Plan(request_.cancellation()); }));
}

Task<> QueryRun::Use(std::string name, service::Transaction* given) {
  query_.reset();
  snapshot_.reset();
  open_ = nullptr;
  if (given != nullptr && given->database().IsCalled(name)) {
    open_ = given;
    database_ = &given->database();
  } else {
    used_ = co_await database_->server().Use(request_, name, Database::Use::kQuery);
    database_ = used_.get();
    snapshot_ = database_->GetSnapshot(request_);
  }
  co_await PlanElsewhere();
}

void QueryRun::Join(service::Transaction& transaction) {
  snapshot_.reset();
  open_ = &transaction;
  if (access_ == Access::kAdministration) return;
  transaction.MoveTo(std::move(used_));
}

Task<> QueryRun::RunCommand() {
  request_.set_audit_subject(Printable(request_.query()));
  std::optional<Administration> own;
  Administration& administration =
      open_ != nullptr ? open_->administration() : own.emplace(database_->server(), request_);
  co_await LeaveFrontEndThread();
  query_->Start(*this, request_.cancellation());
  batch_rows_ = query_->Next();
  system_updates_ = co_await administration.Add(std::move(*command_));
  request_.set_audit_subject(Printable(request_.query()));
  if (own) system_updates_ = co_await own->Commit();
}

cypher::Items QueryRun::List(cypher::admin::Listing listing, const Names& names) {
  if (listing == cypher::admin::Listing::kTerminations && open_ != nullptr &&
      open_->mode() == service::Transaction::Mode::kRead) {
    open_->writer();  // Refuses.
  }
  return ListServer(database_->server(), request_, listing, names);
}

cypher::Summary QueryRun::TakeSummary() {
  cypher::Summary summary = query_->TakeSummary();
  summary.counts.system_updates = system_updates_;
  return summary;
}

Right QueryRun::writer_right() const {
  if (access_ != Access::kSchema) return Right::kWrite;
  return (query_->needs().rights & Right::kIndexes) != 0 ? Right::kIndexes : Right::kConstraints;
}

bool QueryRun::TryPlanHere() {
  // A single read of a restricted view may pass over the whole graph.
  if (database_->is_restricted()) return false;
  if (database_->engine().HasPlan(text_, view())) {
    Plan(request_.cancellation());
    return true;
  }
  if (text_.size() > kShortTextBytes) return false;
  try {
    Plan(Cancellation(request_.cancellation(), kPlanningAllowance, "the allowance"));
    return true;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::kDeadlineExceeded) throw;
    return false;
  }
}

void QueryRun::Plan(const Cancellation& cancellation) {
  query_.emplace(database_->engine(), text_, parameters_, view(), cancellation);
}

void QueryRun::CheckAllowed() {
  if (writes())
    database_->Require(writer_right(),
                       access_ == Access::kSchema ? "Changing the schema" : "Writing");
  database_->Require(query_->needs().rights, "LOAD CSV");
  if (open_ != nullptr && open_->mode() == service::Transaction::Mode::kRead &&
      access_ != Access::kRead && query_->type() != cypher::Query::Type::kRead) {
    open_->writer();  // Refuses.
  }
  if (open_ != nullptr && query_->needs_implicit_transaction()) {
    // Libraries know this failure by the words "in an implicit transaction".
    throw Error(ErrorCode::kInvalidState,
                "CALL IN TRANSACTIONS commits as it goes, so it can only run in an implicit "
                "transaction. Send it as a query of its own.")
        .Because("NeedsImplicitTransaction");
  }
}

Task<> QueryRun::StartAsWriter(bool has_allowance) {
  snapshot_.reset();
  if (query_->commits_in_batches()) {
    request_.job().MarkLong();
    co_await LeaveFrontEndThread();
    keeps_thread_ = true;
    Hold(database_->BeginBatch(request_));
    id_hold_ = view().HoldIds();
  } else {
    Hold(co_await database_->BeginWrite(request_, writer_right()));
    co_await LeaveFrontEndThread();
  }
  if (has_allowance) stage_ = Stage::kTryingAsWriter;
  query_->Start(*this, request_.cancellation(),
                has_allowance ? std::optional(kWriterAllowance) : std::nullopt);
}

Task<> QueryRun::StartConcurrently() {
  ++concurrent_runs_;
  query_->Stop();
  snapshot_.reset();
  ReleaseWriter();
  co_await LeaveFrontEndThread();
  Hold(database_->BeginConcurrent(database_->GetForkPoint(request_), writer_right()));
  query_->Start(*this, request_.cancellation(), kWriterAllowance);
}

Task<> QueryRun::LeaveFrontEndThread() {
  if (request_.writer_use() != Request::WriterUse::kHolding || !keeps_thread_) {
    co_await database_->server().query_threads().TurnFor(request_);
  }
  request_.Check();
}

Task<bool> QueryRun::FindRow() {
  if (step_bytes_ >= kStepBytes) {
    step_bytes_ = 0;
    co_await LeaveFrontEndThread();
  }
  if (is_between_batches()) {
    batch_rows_ = co_await NextBatch();
    next_row_ = 0;
    if (recording_) recording_->digest.Add(*query_, batch_rows_);
    if (recording_ && batch_rows_ == 0) recording_->counts = query_->counts();
  }
  co_return batch_rows_ > 0;
}

Task<size_t> QueryRun::NextBatch() {
  if (stage_ == Stage::kTryingHere || stage_ == Stage::kTryingAsWriter) {
    try {
      stage_ = Stage::kRunning;
      co_return query_->Next();
    } catch (const cypher::AllowanceSpent&) {
      if (!commits()) stage_ = Stage::kNotStarted;
    }
    if (commits()) co_await StartConcurrently();
  }
  if (std::exchange(stage_, Stage::kRunning) == Stage::kRunning) {
    // A command has been committed by now, so nothing may stop its answer.
    if (access_ == Access::kAdministration) co_return 0;
    if (!query_->is_exhausted()) co_await LeaveFrontEndThread();
    try {
      co_return query_->Next();
    } catch (const cypher::NeedsWriter&) {
      if (!commits()) throw;
      needs_writer_ = true;
      co_return 0;
    }
  }
  for (size_t rows = 0;;) {
    query_->Stop();
    random_.reset();
    co_await LeaveFrontEndThread();
    query_->Start(*this, request_.cancellation());
    if (TryRestartable(request_.job(), [&] { rows = query_->Next(); })) co_return rows;
  }
}

Task<bool> QueryRun::Rebase() {
  // Another change to the schema is no reason to build an index under the writer.
  constexpr int kMaxConcurrentBuilds = 4;
  query_->Stop();
  if (std::exchange(needs_writer_, false)) {
    ReleaseWriter();
    co_await StartAsWriter(false);
    co_return false;
  }
  const bool is_valid = co_await database_->Rebase(request_, *writer_);
  writer_base_ = writer_->epoch();
  if (is_valid) co_return true;
  database_->server().write_counts().Note(WriteCounts::Outcome::kRerun);
  if (access_ == Access::kSchema && concurrent_runs_ < kMaxConcurrentBuilds) {
    ReleaseWriter();
    const PendingCommit base = database_->WhenDurable(request_, *writer_base_);
    co_await base.AwaitReady();
    base.Get();
    co_await StartConcurrently();
  } else {
    start_time_ = std::chrono::system_clock::now();
    query_->Start(*this, request_.cancellation());
  }
  co_return false;
}

Task<std::optional<Epoch>> QueryRun::Commit() {
  if (is_concurrent() && (writer_->has_changes() || needs_writer_)) {
    const bool is_valid = co_await Rebase();
    if (!is_valid) co_return std::nullopt;
  }
  query_.reset();
  if (!commits()) co_return view().epoch();
  request_.Check();
  batch_turn_.reset();
  const PendingCommit commit =
      database_->Commit(request_, *std::move(writer_), DiskWait::kHereIfAlone);
  writer_.reset();
  co_await commit.AwaitReady();
  co_return commit.Get();
}

Task<> QueryRun::Abandon() {
  database_->server().query_threads().failed.fetch_add(1, std::memory_order_relaxed);
  query_.reset();
  if (!commits()) co_return;
  if (writer_) writer_base_ = writer_->epoch();
  ReleaseWriter();
  if (!writer_base_) co_return;
  const PendingCommit base = database_->WhenDurable(request_, *writer_base_);
  co_await base.AwaitReady();
  base.Get();
}

const GraphView& QueryRun::view() const {
  if (open_ != nullptr) return open_->view();
  if (writer_) return *writer_;
  return snapshot_.value();
}

std::chrono::system_clock::time_point QueryRun::start_time() const {
  return open_ != nullptr ? open_->start_time() : start_time_;
}

void QueryRun::EndAndBeginAgain(Outcome outcome) {
  if (!commits()) return;
  if (outcome == Outcome::kCommit) {
    request_.Check();
    WriteTransaction batch = std::move(writer_.value());
    ReleaseWriter();
    batch.Commit();
  }
  ReleaseWriter();
  Hold(database_->BeginBatch(request_));
}

std::vector<std::unique_ptr<cypher::Transaction>> QueryRun::BeginConcurrentBatches(size_t count) {
  std::vector<std::unique_ptr<cypher::Transaction>> batches;
  if (!commits() || !may_be_concurrent() || writer_->has_changes()) return batches;
  ReleaseWriter();
  while (batches.size() < count)
    batches.push_back(std::make_unique<ConcurrentBatch>(*database_, request_));
  return batches;
}

bool QueryRun::Resume(cypher::Transaction* batch) {
  ReleaseWriter();
  Database::Batch resumed = batch != nullptr
                                ? database_->RebaseBatch(request_, std::move(batch->writer()))
                                : database_->BeginBatch(request_);
  const bool has_changes_of_batch = batch != nullptr && !resumed.has_conflicted;
  Hold(std::move(resumed));
  return has_changes_of_batch;
}

std::chrono::system_clock::time_point QueryRun::statement_time() const {
  return recorded_ != nullptr ? recorded_->time : std::chrono::system_clock::now();
}

absl::BitGen* QueryRun::random() {
  if (recorded_ != nullptr && !random_) random_ = recorded_->NewGenerator();
  return random_.get();
}

void QueryRun::ForbidRestart() {
  if (is_concurrent() || (recorded_ != nullptr && !recording_)) throw cypher::NeedsWriter();
  request_.job().set_can_restart(false);
  if (recording_) open_->history()->GiveUp();
}

void QueryRun::Hold(Database::Batch batch) {
  batch_turn_ = std::move(batch.turn);
  Hold(std::move(batch.transaction));
}

void QueryRun::Hold(WriteTransaction writer) {
  writer_base_ = writer.epoch();
  writer_.emplace(std::move(writer));
  start_time_ = std::chrono::system_clock::now();
}

void QueryRun::ReleaseWriter() {
  batch_turn_.reset();
  writer_.reset();
  request_.set_writer_use(Request::WriterUse::kNone);
}

}  // namespace nexus::service

#include "server/service/query_run.h"

#include "base/text/printable.h"
#include "server/service/restartable.h"
#include "server/service/server_listings.h"

namespace nexus::service {
namespace {

using Access = cypher::Query::Access;

constexpr std::chrono::microseconds kAllowance{500};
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

  if (commits()) co_await TakeWriter();
  if (open_ != nullptr && writes()) co_await open_->PrepareToWrite(writer_right());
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

Task<> QueryRun::TakeWriter() {
  snapshot_.reset();
  if (query_->commits_in_batches()) {
    request_.job().MarkLong();
    co_await LeaveFrontEndThread();
    keeps_thread_ = true;
    BeginBatch();
    id_hold_ = view().HoldIds();
  } else {
    Hold(co_await database_->BeginWrite(request_, writer_right()));
    co_await LeaveFrontEndThread();
  }
}

void QueryRun::BeginBatch() {
  Database::Batch batch = database_->BeginBatch(request_);
  batch_turn_ = std::move(batch.turn);
  Hold(std::move(batch.transaction));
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
  }
  co_return batch_rows_ > 0;
}

Task<size_t> QueryRun::NextBatch() {
  if (stage_ == Stage::kTryingHere) {
    try {
      stage_ = Stage::kRunning;
      co_return query_->Next();
    } catch (const cypher::AllowanceSpent&) {
      stage_ = Stage::kNotStarted;
    }
  }
  if (std::exchange(stage_, Stage::kRunning) == Stage::kRunning) {
    // A command has been committed by now, so nothing may stop its answer.
    if (access_ == Access::kAdministration) co_return 0;
    if (!query_->is_exhausted()) co_await LeaveFrontEndThread();
    co_return query_->Next();
  }
  for (size_t rows = 0;;) {
    query_->Stop();
    co_await LeaveFrontEndThread();
    query_->Start(*this, request_.cancellation());
    if (TryRestartable(request_.job(), [&] { rows = query_->Next(); })) co_return rows;
  }
}

Task<Epoch> QueryRun::Commit() {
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
  BeginBatch();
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

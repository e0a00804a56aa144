#include "server/service/query_run.h"

#include "server/service/restartable.h"

namespace nexus::service {
namespace {

using Access = cypher::Query::Access;

constexpr std::chrono::microseconds kAllowance{500};
constexpr std::chrono::milliseconds kPlanningAllowance{2};
// Parsing does not look at the clock.
constexpr size_t kShortTextBytes = 4096;

}  // namespace

Task<> QueryRun::Start(cypher::Datum parameters) {
  QueryThreads& queries = database_.server().query_threads();
  parameters_ = std::move(parameters);
  request_.set_query(text_);
  request_.job().Reset();
  if (open_ == nullptr) snapshot_ = database_.GetSnapshot(request_);
  if (open_ != nullptr) open_->BeginStatement();
  const bool is_planned_here = TryPlanHere();
  for (bool is_planned = is_planned_here; !is_planned;) {
    co_await LeaveFrontEndThread();
    is_planned = TryRestartable(request_.job(), [&] { Plan(request_.cancellation()); });
  }
  access_ = query_->access();
  CheckAllowed();
  queries.started[Raw(access_)].fetch_add(1, std::memory_order_relaxed);
  if (commits()) co_await TakeWriter();
  if (open_ != nullptr && access_ != Access::kRead) co_await open_->PrepareToWrite();
  if (access_ != Access::kRead) {
    query_->Start(*this, request_.cancellation());
  } else if (is_planned_here) {
    stage_ = Stage::kTryingHere;
    query_->Start(*this, request_.cancellation(), kAllowance);
  } else {
    stage_ = Stage::kNotStarted;
  }
}

bool QueryRun::TryPlanHere() {
  if (database_.engine().HasPlan(text_, view())) {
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
  query_.emplace(database_.engine(), text_, parameters_, view(), cancellation);
}

void QueryRun::CheckAllowed() {
  if (access_ != Access::kRead) {
    request_.caller().Require(Role::kWriter,
                              access_ == Access::kSchema ? "Changing the schema" : "Writing");
  }
  if (open_ != nullptr && open_->mode() == service::Transaction::Mode::kRead &&
      access_ != Access::kRead && query_->type() != cypher::Query::Type::kRead) {
    open_->writer();  // Refuses.
  }
  if (open_ != nullptr && query_->commits_in_batches()) {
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
    Hold(co_await database_.BeginWrite(request_));
    co_await LeaveFrontEndThread();
  }
}

void QueryRun::BeginBatch() {
  Database::Batch batch = database_.BeginBatch(request_);
  batch_turn_ = std::move(batch.turn);
  Hold(std::move(batch.transaction));
}

Task<> QueryRun::LeaveFrontEndThread() {
  if (request_.writer_use() != Request::WriterUse::kHolding || !keeps_thread_) {
    co_await database_.server().query_threads().TurnFor(request_);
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
      database_.Commit(request_, *std::move(writer_), DiskWait::kHereIfAlone);
  writer_.reset();
  co_await commit.AwaitReady();
  co_return commit.Get();
}

Task<> QueryRun::Abandon() {
  database_.server().query_threads().failed.fetch_add(1, std::memory_order_relaxed);
  query_.reset();
  if (!commits()) co_return;
  ReleaseWriter();
  if (!writer_base_) co_return;
  const PendingCommit base = database_.WhenDurable(request_, *writer_base_);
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

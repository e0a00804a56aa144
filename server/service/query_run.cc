#include "server/service/query_run.h"

#include "server/service/queries.h"

namespace nexus::service {
namespace {

using Access = cypher::Query::Access;

constexpr std::chrono::microseconds kAllowance{500};

}  // namespace

Task<> QueryRun::Start(cypher::Datum parameters) {
  Queries& queries = service_.queries();
  parameters_ = std::move(parameters);
  request_.set_query(text_);
  if (open_ == nullptr) snapshot_ = service_.GetSnapshot();
  if (open_ != nullptr) open_->BeginStatement();
  const bool is_cached = queries.engine.HasPlan(text_, view());
  if (!is_cached) co_await LeaveFrontEndThread();
  query_.emplace(queries.engine, text_, parameters_, view(), request_.cancellation());
  access_ = query_->access();
  CheckAllowed();
  queries.started[Raw(access_)].fetch_add(1, std::memory_order_relaxed);
  if (commits()) co_await TakeWriter();
  if (open_ != nullptr && access_ != Access::kRead) co_await open_->PrepareToWrite();
  has_allowance_ = is_cached && access_ == Access::kRead;
  query_->Start(*this, request_.cancellation(),
                has_allowance_ ? std::optional(kAllowance) : std::nullopt);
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
  if (query_->commits_in_batches()) {
    co_await LeaveFrontEndThread();
    keeps_thread_ = true;
    Hold(service_.BeginWriteHere(request_));
  } else {
    Hold(co_await service_.BeginWrite(request_));
    co_await LeaveFrontEndThread();
  }
  snapshot_.reset();
}

Task<> QueryRun::LeaveFrontEndThread() {
  if (request_.writer_use() != Request::WriterUse::kHolding || !keeps_thread_) {
    co_await service_.queries().TurnFor(request_);
  }
  request_.Check();
}

Task<size_t> QueryRun::Next() {
  if (std::exchange(has_allowance_, false)) {
    try {
      co_return query_->Next();
    } catch (const cypher::AllowanceSpent&) {
      // A handler cannot await.
    }
    co_await LeaveFrontEndThread();
    query_->Start(*this, request_.cancellation());
  } else if (!query_->is_exhausted()) {
    co_await LeaveFrontEndThread();
  }
  co_return query_->Next();
}

Task<Epoch> QueryRun::Commit() {
  query_.reset();
  if (!commits()) co_return view().epoch();
  request_.Check();
  const PendingCommit commit =
      service_.Commit(request_, *std::move(writer_), DiskWait::kHereIfAlone);
  writer_.reset();
  co_await commit.AwaitReady();
  co_return commit.Get();
}

Task<> QueryRun::Abandon() {
  service_.queries().failed.fetch_add(1, std::memory_order_relaxed);
  query_.reset();
  if (!commits()) co_return;
  ReleaseWriter();
  if (!writer_base_) co_return;
  const PendingCommit base = service_.WhenDurable(request_, *writer_base_);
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
  Hold(service_.BeginWriteHere(request_));
}

void QueryRun::Hold(WriteTransaction writer) {
  writer_base_ = writer.epoch();
  writer_.emplace(std::move(writer));
  start_time_ = std::chrono::system_clock::now();
}

void QueryRun::ReleaseWriter() {
  writer_.reset();
  request_.set_writer_use(Request::WriterUse::kNone);
}

Error RowTooLarge(uint64_t max_message_bytes) {
  return {ErrorCode::kLimitExceeded,
          "A row of the result is larger than max_message_bytes ({}). Return less in each row.",
          max_message_bytes};
}

}  // namespace nexus::service

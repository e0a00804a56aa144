#include "server/service/transaction.h"

namespace nexus::service {

Task<Transaction> Transaction::Begin(Database& database, Request& request, Mode mode) {
  Transaction transaction(database, request, mode == Mode::kWrite ? Mode::kUndecided : mode);
  if (mode == Mode::kWrite) co_await transaction.PrepareToWrite();
  co_return transaction;
}

void Transaction::BeginStatement() {
  if (mode_ == Mode::kUndecided) state_ = database_->GetSnapshot(request_);
}

void Transaction::RequireUndecided(std::string_view refusal) {
  if (mode_ == Mode::kRead) writer();  // Refuses.
  if (mode_ == Mode::kWrite) throw Error(ErrorCode::kInvalidState, "{}", refusal);
}

void Transaction::MoveTo(std::unique_ptr<Database> other) {
  RequireUndecided("A transaction can write in only one database.");
  id_hold_ = other->GetSnapshot().HoldIds();
  state_ = other->GetSnapshot(request_);
  other_database_ = std::move(other);
  database_ = other_database_.get();
}

Administration& Transaction::administration() {
  RequireUndecided(
      "An administration command cannot run in a transaction that writes. Send it as a query of "
      "its own.");
  if (!administration_)
    administration_ = std::make_unique<Administration>(database_->server(), request_);
  return *administration_;
}

Task<> Transaction::PrepareToWrite(Right needs) {
  if (administration_) {
    throw Error(ErrorCode::kInvalidState,
                "A transaction that has run an administration command cannot write to a graph.");
  }
  if (mode_ != Mode::kUndecided) {
    writer();
    co_return;
  }
  WriteTransaction taken = co_await database_->BeginWrite(request_, needs);
  request_.LimitWriterHold({database_->settings().write_transaction_timeout,
                            "write_transaction_timeout", "The transaction was rolled back."});
  const PendingCommit base = database_->WhenDurable(request_, taken.epoch());
  co_await base.AwaitReady();
  base.Get();
  state_.emplace<WriteTransaction>(std::move(taken));
  mode_ = Mode::kWrite;
}

IdleLimit Transaction::idle_limit() const {
  return mode() == Mode::kWrite ? database_->server().write_idle_limit()
                                : database_->server().read_idle_limit();
}

const GraphView& Transaction::view() const {
  return *std::visit([](const GraphView& view) { return &view; }, state_);
}

WriteTransaction& Transaction::writer() {
  if (mode_ != Mode::kWrite) {
    throw Error(ErrorCode::kInvalidState,
                "A read transaction cannot write. Begin a write transaction instead.")
        .Because("ReadTransaction");
  }
  return std::get<WriteTransaction>(state_);
}

Task<Epoch> Transaction::Commit(DiskWait disk_wait) {
  if (administration_) co_await administration_->Commit();
  if (mode_ != Mode::kWrite) co_return view().epoch();
  request_.Check();
  const PendingCommit commit = database_->Commit(request_, std::move(writer()), disk_wait);
  co_await commit.AwaitReady();
  co_return commit.Get();
}

}  // namespace nexus::service

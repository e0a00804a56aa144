#include "server/service/database.h"

#include "base/text/printable.h"
#include "server/service/server.h"

namespace nexus::service {

Database::Database(Server& server, Request& request, DatabaseRegistry::Pin open, Rights rights,
                   Use use)
    : server_(server),
      settings_(server.settings()),
      request_(request),
      open_(std::move(open)),
      rights_(std::make_shared<Rights>(std::move(rights))),
      rules_(open_->RulesFor(*rights_)),
      use_(use) {
  const uint64_t max_queries = open_->max_queries_;
  if (use == Use::kQuery && open_->running_queries_++ >= max_queries && max_queries != 0) {
    --open_->running_queries_;
    throw Error(ErrorCode::kOverloaded,
                "The database {} has reached its maxQueries ({}). Try again later.", Quoted(name()),
                max_queries);
  }
  request_.AddGrant({rights_, open_.get()});
}

Database::~Database() {
  request_.RemoveGrant(*rights_);
  if (use_ == Use::kQuery) --open_->running_queries_;
}

bool Database::IsCalled(std::string_view name) const {
  const std::shared_ptr<const SystemCatalog> catalog = server_.access().catalog();
  const DatabaseRecord* record = catalog->FindDatabase(name);
  return record != nullptr && record->uuid == uuid();
}

DatabaseStatus Database::GetStatus() const {
  DatabaseStatus status = open_->store().GetStatus();
  if (status.read_only_reason.empty() && open_->is_read_only())
    status.read_only_reason = "Its access is READ ONLY.";
  if (!is_restricted()) return status;
  return {.database_id = status.database_id,
          .format_version = status.format_version,
          .encrypted = status.encrypted,
          .read_only_reason = status.read_only_reason};
}

void Database::ThrowIfStandIn() const {
  if (refusal_) throw Error(*refusal_);
}

Snapshot Database::Track(Snapshot snapshot, Request& request) const {
  // Through an owner of its own, so that the request sees when its last copy has gone.
  const auto owner = std::make_shared<const Snapshot>(std::move(snapshot));
  SharedState state(owner, &owner->state());
  request.set_snapshot(state);
  return Snapshot(std::move(state), rules_);
}

void Database::RequireWritable() const {
  if (!open_->is_read_only()) return;
  throw Error(
      ErrorCode::kReadOnly,
      "The database {} is read-only. ALTER DATABASE ... SET ACCESS READ WRITE changes that.",
      Quoted(name()));
}

void Database::NoteHolding(Request& request) const {
  RequireWritable();  // Again, as it may have waited.
  request.set_writer_use(Request::WriterUse::kHolding);
}

void Database::Prepare(WriteTransaction& transaction) const {
  using Change = WriteTransaction::SchemaChange;
  if (rules_) transaction.Restrict(rules_);
  transaction.GuardSchema([this](Change change) {
    Require(change == Change::kConstraint ? Right::kConstraints : Right::kIndexes,
            "Changing the schema");
    if (change != Change::kExpiringIndex) return;
    Require(Right::kWrite, "Expiry");
    RequireSeeingAll("Expiry");
    open_->MarkAsExpiring();  // Before the commit, which a crash may follow at once.
  });
}

std::unique_ptr<CommitWatcher> Database::WatchCommits(Request& request, Interest interest,
                                                      CommitWatcher::Detail detail) {
  request.set_endless();
  return std::make_unique<CommitWatcher>(open_->store().tail(), std::move(interest), detail,
                                         [woken = request.shared_from_this()] { woken->Wake(); });
}

Task<PendingCommit> Database::Write(Request& request, const WriteJob& job) {
  std::optional<WriteTransaction> transaction = co_await BeginWrite(request);
  if (job.is_long) co_await request.Yield();
  try {
    job.apply(*transaction);
    request.Check();
  } catch (...) {
    // The failure may reveal a commit that is not durable yet.
    const Epoch base = transaction->epoch();
    transaction.reset();
    request.set_writer_use(Request::WriterUse::kNone);
    co_return WhenDurable(request, base, CurrentError());
  }
  co_return Commit(request, std::move(*transaction), job.disk_wait);
}

TurnLock::Turn Database::TryTakeWriter(Request& request) {
  RequireWritable();
  request.set_writer_owner(open_.get());
  return open_->writer_queue_.empty() ? open_->store().TryTakeWriter() : nullptr;
}

Task<TurnLock::Turn> Database::AwaitWriter(Request& request) {
  TurnLock::Turn turn;
  const std::function<void()> acquire = [&] {
    turn = open_->store().TakeWriter(request.cancellation());
  };
  const Request::Clock::time_point start = Request::Clock::now();
  co_await open_->writer_queue_.Await(request, acquire);
  WriteCounts& counts = server_.write_counts();
  ++counts.writer_waits;
  counts.writer_wait_nanoseconds += std::chrono::nanoseconds(Request::Clock::now() - start).count();
  co_return turn;
}

Task<WriteTransaction> Database::BeginWrite(Request& request, Right needs) {
  Require(needs, "Writing");
  TurnLock::Turn turn = TryTakeWriter(request);
  if (!turn) turn = co_await AwaitWriter(request);
  request.Check();
  WriteTransaction transaction = open_->store().BeginWrite(std::move(turn));
  Prepare(transaction);
  NoteHolding(request);
  co_return transaction;
}

ForkPoint Database::GetForkPoint(Request& request) {
  ForkPoint point = open_->store().GetForkPoint();
  point.state = Track(Snapshot(std::move(point.state)), request).shared_state();
  return point;
}

WriteTransaction Database::BeginConcurrent(ForkPoint point, Right needs) {
  Require(needs, "Writing");
  RequireWritable();
  WriteTransaction transaction = open_->store().BeginConcurrent(std::move(point));
  Prepare(transaction);
  return transaction;
}

Task<bool> Database::Rebase(Request& request, WriteTransaction& transaction) {
  const auto is_behind = [&] {
    return open_->store().GetSnapshot().epoch() != transaction.epoch();
  };
  if (is_behind()) {
    co_await server_.query_threads().TurnFor(request);
    transaction.CatchUp(request.cancellation());
  }
  TurnLock::Turn turn = TryTakeWriter(request);
  const bool has_waited = !turn;
  if (has_waited) turn = co_await AwaitWriter(request);
  NoteHolding(request);
  if (has_waited) co_await request.Yield();
  request.Check();
  co_return RebaseAsWriter(request, transaction, std::move(turn));
}

bool Database::RebaseAsWriter(Request& request, WriteTransaction& transaction,
                              TurnLock::Turn turn) {
  using enum WriteTransaction::Rebased;
  const WriteTransaction::Rebased rebased =
      transaction.Rebase(std::move(turn), request.cancellation());
  if (rebased == kEmptied) return false;
  server_.write_counts().Note(rebased == kAsItWas ? WriteCounts::Outcome::kAlone
                                                  : WriteCounts::Outcome::kRebased);
  return true;
}

Task<BulkLoad> Database::BeginBulkLoad(Request& request) {
  Require(Right::kWrite, "Importing");
  // It looks nodes up, and checks constraints, with no view.
  RequireSeeingAll("Importing");
  RequireWritable();
  request.set_writer_owner(open_.get());
  std::optional<BulkLoad> load;
  const std::function<void()> acquire = [&] {
    load = open_->store().BeginBulkLoad(request.cancellation());
  };
  co_await open_->writer_queue_.Await(request, acquire);
  request.Check();
  NoteHolding(request);
  request.LimitWriterHold(server_.import_hold_limit());
  co_return std::move(*load);
}

std::pair<TurnLock::Turn, TurnLock::Turn> Database::TakeWriterForBatch(Request& request) {
  Require(Right::kWrite, "Writing");
  RequireWritable();
  request.set_writer_owner(open_.get());
  request.set_writer_use(Request::WriterUse::kWaiting);
  JobScope::Suspend();
  TurnLock::Turn turn = open_->batch_turns_.Take(request.cancellation());
  open_->writer_queue_.LetWaitingGoFirst(request.cancellation());
  TurnLock::Turn writer = open_->store().TakeWriter(request.cancellation());
  NoteHolding(request);
  return {std::move(turn), std::move(writer)};
}

Database::Batch Database::BeginBatch(Request& request) {
  auto [turn, writer] = TakeWriterForBatch(request);
  WriteTransaction transaction = open_->store().BeginWrite(std::move(writer));
  Prepare(transaction);
  return {std::move(turn), std::move(transaction)};
}

Database::Batch Database::RebaseBatch(Request& request, WriteTransaction transaction) {
  transaction.CatchUp(request.cancellation());
  auto [turn, writer] = TakeWriterForBatch(request);
  const bool has_conflicted = !RebaseAsWriter(request, transaction, std::move(writer));
  if (has_conflicted) server_.write_counts().Note(WriteCounts::Outcome::kRerun);
  return {std::move(turn), std::move(transaction), has_conflicted};
}

PendingCommit Database::Commit(Request& request, WriteTransaction transaction, DiskWait disk_wait) {
  request.set_writer_use(Request::WriterUse::kNone);
  PendingCommit commit(request);
  // The store outlasts its commits, though this may not.
  DurableCallback done = [open = open_.get(), commit](Epoch epoch,
                                                      const std::optional<Error>& failure) {
    --open->commits_under_way_;
    commit.Resolve(epoch, failure);
  };
  const bool alone = open_->commits_under_way_++ == 0 && open_->writer_queue_.empty();
  if (disk_wait == DiskWait::kHereIfAlone && alone) {
    try {
      done(transaction.Commit(), std::nullopt);
    } catch (...) {
      done(Epoch{}, CurrentError());
    }
  } else {
    transaction.CommitAsync(std::move(done));
  }
  return commit;
}

PendingCommit Database::WhenDurable(Request& request, Epoch epoch, std::optional<Error> refusal) {
  PendingCommit commit(request, std::move(refusal));
  open_->store().WhenDurable(epoch, [commit](Epoch durable, const std::optional<Error>& failure) {
    commit.Resolve(durable, failure);
  });
  return commit;
}

Task<nexus::Database*> Database::EnterMaintenance(Request& request) {
  Require(Right::kMaintenance, "Maintenance");
  co_await server_.maintenance_threads().Enter();
  request.Check();
  co_return &open_->store();
}

}  // namespace nexus::service

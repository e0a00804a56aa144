#include "server/service/database.h"

#include "server/service/server.h"

namespace nexus::service {
namespace {

cypher::EngineOptions EngineOptionsOf(const config::Settings& settings) {
  return {.max_query_text_bytes = settings.max_query_text_bytes,
          .max_query_bytes = settings.max_query_bytes,
          .max_nesting_depth = settings.database.limits.max_nesting_depth,
          .query_timeout = settings.query_timeout,
          .plan_cache_bytes = settings.plan_cache_bytes,
          .threads_per_query = settings.threads_per_query,
          .nested_properties = settings.nested_properties,
          .load_csv_dir = settings.load_csv_dir.value_or(""),
          .rules = cypher::Rules::Without(settings.disabled_optimizer_rules)};
}

}  // namespace

Database::Database(Server& server, const DatabaseOptions& options)
    : server_(server),
      settings_(server.settings()),
      store_(options),
      engine_(EngineOptionsOf(settings_)) {}

void Database::SetUpAdmin() { service::SetUpAdmin(settings_, store_); }

Snapshot Database::Track(Snapshot snapshot, Request& request) {
  // Through an owner of its own, so that the request sees when its last copy has gone.
  const auto owner = std::make_shared<const Snapshot>(std::move(snapshot));
  SharedState state(owner, &owner->state());
  request.set_snapshot(state);
  return Snapshot(std::move(state));
}

std::unique_ptr<CommitWatcher> Database::WatchCommits(Request& request, Interest interest,
                                                      CommitWatcher::Detail detail) {
  request.set_endless();
  return std::make_unique<CommitWatcher>(store_.tail(), std::move(interest), detail,
                                         [woken = request.shared_from_this()] { woken->Wake(); });
}

Task<PendingCommit> Database::Write(Request& request, const WriteJob& job) {
  std::optional<WriteTransaction> transaction = co_await BeginWrite(request, job.needs);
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

Task<WriteTransaction> Database::BeginWrite(Request& request, Role needs) {
  request.caller().Require(needs, "Writing");
  std::optional<WriteTransaction> transaction;
  if (writer_queue_.empty()) transaction = store_.TryBeginWrite();
  if (!transaction) {
    const std::function<void()> acquire = [&] {
      transaction = store_.BeginWrite(request.cancellation());
    };
    co_await writer_queue_.Await(request, acquire);
  }
  request.Check();
  request.set_writer_use(Request::WriterUse::kHolding);
  co_return std::move(*transaction);
}

Task<BulkLoad> Database::BeginBulkLoad(Request& request) {
  request.caller().Require(Role::kWriter, "Importing");
  std::optional<BulkLoad> load;
  const std::function<void()> acquire = [&] {
    load = store_.BeginBulkLoad(request.cancellation());
  };
  co_await writer_queue_.Await(request, acquire);
  request.Check();
  request.set_writer_use(Request::WriterUse::kHolding);
  request.LimitWriterHold({settings_.import_transaction_timeout, "import_transaction_timeout",
                           "Nothing was imported."});
  co_return std::move(*load);
}

Database::Batch Database::BeginBatch(Request& request) {
  request.caller().Require(Role::kWriter, "Writing");
  request.set_writer_use(Request::WriterUse::kWaiting);
  JobScope::Suspend();
  TurnLock::Turn turn = batch_turns_.Take(request.cancellation());
  writer_queue_.LetWaitingGoFirst(request.cancellation());
  WriteTransaction transaction = store_.BeginWrite(request.cancellation());
  request.set_writer_use(Request::WriterUse::kHolding);
  return {std::move(turn), std::move(transaction)};
}

PendingCommit Database::Commit(Request& request, WriteTransaction transaction, DiskWait disk_wait) {
  request.set_writer_use(Request::WriterUse::kNone);
  PendingCommit commit(request);
  DurableCallback done = [this, commit](Epoch epoch, const std::optional<Error>& failure) {
    --commits_under_way_;
    commit.Resolve(epoch, failure);
  };
  const bool alone = commits_under_way_++ == 0 && writer_queue_.empty();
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
  store_.WhenDurable(epoch, [commit](Epoch durable, const std::optional<Error>& failure) {
    commit.Resolve(durable, failure);
  });
  return commit;
}

Task<nexus::Database*> Database::EnterMaintenance(Request& request) {
  request.caller().Require(Role::kAdmin, "Maintenance");
  co_await server_.maintenance_threads().Enter();
  request.Check();
  co_return &store_;
}

}  // namespace nexus::service

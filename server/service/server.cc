#include "server/service/server.h"

#include <algorithm>

#include "base/machine.h"
#include "server/service/memory_monitor.h"
#include "server/service/query_threads.h"

namespace nexus::service {
namespace {

// So that a long verification does not hold up a backup or a checkpoint.
constexpr unsigned kMaintenanceThreads = 4;

// The writer may keep one worker for long, and a read may wait for the disk in another.
unsigned WorkerCount() { return UsableCores() + 2; }

}  // namespace

Service::Service(config::Settings settings)
    : settings_(FitToMemory(std::move(settings))),
      workers_("nexus-worker", WorkerCount()),
      maintenance_("nexus-admin", kMaintenanceThreads),
      database_(settings_.database),
      queries_(std::make_unique<Queries>(settings_)),
      open_requests_(settings_),
      memory_monitor_(std::make_unique<MemoryMonitor>(database_, open_requests_)) {
  SetUpAdmin(settings_, database_);
  access_.emplace(*this);
}

Service::~Service() = default;

std::chrono::seconds Service::uptime() const {
  return std::chrono::duration_cast<std::chrono::seconds>(Request::Clock::now() - started_);
}

IdleLimit Service::read_idle_limit() const {
  return {settings_.idle_read_timeout, "idle_read_timeout", "The call was ended."};
}

IdleLimit Service::write_idle_limit() const {
  return {settings_.idle_write_timeout, "idle_write_timeout", "The transaction was rolled back."};
}

IdleLimit Service::import_idle_limit() const {
  return {settings_.idle_import_timeout, "idle_import_timeout", "Nothing was imported."};
}

std::shared_ptr<Request> Service::NewRequest(const Method& method, std::string peer,
                                             std::optional<Request::Clock::time_point> deadline) {
  return std::make_shared<Request>(workers_, method.name, std::move(peer), deadline);
}

Snapshot Service::Track(Snapshot snapshot, Request& request) {
  // Through an owner of its own, so that the request sees when its last copy has gone.
  const auto owner = std::make_shared<const Snapshot>(std::move(snapshot));
  SharedState state(owner, &owner->state());
  request.set_snapshot(state);
  return Snapshot(std::move(state));
}

std::unique_ptr<CommitWatcher> Service::WatchCommits(Request& request, Interest interest,
                                                     CommitWatcher::Detail detail) {
  request.set_endless();
  return std::make_unique<CommitWatcher>(database_.tail(), std::move(interest), detail,
                                         [woken = request.shared_from_this()] { woken->Wake(); });
}

void Service::CheckStillWanted(const Request& request) const {
  request.Check();
  if (open_requests_.draining()) throw ShuttingDown();
}

Task<PendingCommit> Service::Write(Request& request, const WriteJob& job) {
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

Task<WriteTransaction> Service::BeginWrite(Request& request, Role needs) {
  request.caller().Require(needs, "Writing");
  std::optional<WriteTransaction> transaction;
  if (writer_queue_.empty()) transaction = database_.TryBeginWrite();
  if (!transaction) {
    const std::function<void()> acquire = [&] {
      transaction = database_.BeginWrite(request.cancellation());
    };
    co_await writer_queue_.Await(request, acquire);
  }
  request.Check();
  request.set_writer_use(Request::WriterUse::kHolding);
  co_return std::move(*transaction);
}

Task<BulkLoad> Service::BeginBulkLoad(Request& request) {
  request.caller().Require(Role::kWriter, "Importing");
  std::optional<BulkLoad> load;
  const std::function<void()> acquire = [&] {
    load = database_.BeginBulkLoad(request.cancellation());
  };
  co_await writer_queue_.Await(request, acquire);
  request.Check();
  request.set_writer_use(Request::WriterUse::kHolding);
  request.LimitWriterHold({settings_.import_transaction_timeout, "import_transaction_timeout",
                           "Nothing was imported."});
  co_return std::move(*load);
}

Service::Batch Service::BeginBatch(Request& request) {
  request.caller().Require(Role::kWriter, "Writing");
  request.set_writer_use(Request::WriterUse::kWaiting);
  JobScope::Suspend();
  TurnLock::Turn turn = batch_turns_.Take(request.cancellation());
  writer_queue_.LetWaitingGoFirst(request.cancellation());
  WriteTransaction transaction = database_.BeginWrite(request.cancellation());
  request.set_writer_use(Request::WriterUse::kHolding);
  return {std::move(turn), std::move(transaction)};
}

PendingCommit Service::Commit(Request& request, WriteTransaction transaction, DiskWait disk_wait) {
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

PendingCommit Service::WhenDurable(Request& request, Epoch epoch, std::optional<Error> refusal) {
  PendingCommit commit(request, std::move(refusal));
  database_.WhenDurable(epoch, [commit](Epoch durable, const std::optional<Error>& failure) {
    commit.Resolve(durable, failure);
  });
  return commit;
}

Task<Database*> Service::EnterMaintenance(Request& request) {
  request.caller().Require(Role::kAdmin, "Maintenance");
  co_await maintenance_.Enter();
  request.Check();
  co_return &database_;
}

}  // namespace nexus::service

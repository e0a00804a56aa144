#include "server/http/query_api/transactions.h"

#include <absl/time/clock.h>
#include <absl/time/time.h>

#include "base/text/printable.h"
#include "server/service/request_gate.h"
#include "storage/file/database_folders.h"

namespace nexus::http::query_api {

struct Transactions::Call {
  void End() {
    has_ended = true;
    waiter->Wake();
  }

  Step step;
  std::shared_ptr<service::Request> waiter;
  std::string answer;
  std::optional<Error> failure;
  std::atomic<bool> has_ended = false;
};

struct Transactions::Open {
  const std::string id;
  const std::string database;
  // Nobody else may use it, even with its id.
  const std::string user;
  const std::string token_id;
  const std::shared_ptr<service::Request> request;
  std::shared_ptr<Call> call;  // Under way. Guarded by the mutex of Transactions.
};

Transactions::Transactions(service::Server& server)
    : server_(server),
      method_(server.methods().Add("HttpTransaction", service::Role::kReader,
                                   service::Workload::kStream,
                                   service::Method::Scope::kStatements)) {}

Transactions::~Transactions() {
  MutexLock lock(mutex_);
  ended_.wait(lock, [this]() NEXUS_REQUIRES(mutex_) { return running_ == 0; });
}

service::Task<std::string> Transactions::Take(service::Request& request, Step step) {
  const auto call = std::make_shared<Call>();
  call->step = std::move(step);
  call->waiter = request.shared_from_this();
  const std::shared_ptr<Open> open =
      call->step.transaction.empty() ? Begin(request, call) : Join(request, call);
  while (!call->has_ended) {
    if (const auto reason = request.stop_reason(); reason != service::Request::StopReason::kNone)
      open->request->Stop(reason);
    co_await request.Sleep();
  }
  if (call->failure) throw Error(*call->failure);
  co_return std::move(call->answer);
}

std::shared_ptr<Transactions::Open> Transactions::Begin(const service::Request& request,
                                                        const std::shared_ptr<Call>& call) {
  const service::Caller& caller = request.caller();
  auto open = std::make_shared<Open>(
      Open{NewDatabaseUuid(), call->step.database, caller.user, caller.token_id,
           server_.NewRequest(method_, request.peer(), std::nullopt), call});
  {
    const MutexLock lock(mutex_);
    open_[open->id] = open;
    ++running_;
  }
  Serve(open, caller);
  return open;
}

std::shared_ptr<Transactions::Open> Transactions::Join(const service::Request& request,
                                                       const std::shared_ptr<Call>& call) {
  const MutexLock lock(mutex_);
  const auto found = open_.find(call->step.transaction);
  if (found == open_.end() || found->second->database != call->step.database ||
      found->second->user != request.caller().user ||
      found->second->token_id != request.caller().token_id) {
    throw Error(ErrorCode::kNotFound,
                "There is no transaction {}. It may have ended, failed or timed out.",
                QuotedExcerpt(call->step.transaction))
        .Because("ProtocolViolation");
  }
  if (found->second->call) {
    throw Error(ErrorCode::kInvalidState, "The transaction has not answered its last request yet.")
        .Because("ProtocolViolation");
  }
  found->second->call = call;
  found->second->request->Wake();
  return found->second;
}

std::shared_ptr<Transactions::Call> Transactions::CallOf(Open& open) {
  const MutexLock lock(mutex_);
  return open.call;
}

service::Detached Transactions::Serve(std::shared_ptr<Open> open, service::Caller caller) {
  using Mode = service::Transaction::Mode;
  std::optional<Error> failure;
  {
    service::Request& request = *open->request;
    service::RequestGate gate(server_, method_, request);
    std::optional<service::Transaction> transaction;
    try {
      gate.Enter(std::move(caller));
      co_await gate.Use(open->database);
      const std::shared_ptr<Call> first = CallOf(*open);
      request.set_metadata(first->step.statement.metadata);
      const service::Concurrency concurrency =
          ConcurrencyIn(first->step.statement.metadata, service::Concurrency::kDefault);
      transaction.emplace(co_await service::Transaction::Begin(
          gate.database(), request,
          first->step.statement.is_read_only ? Mode::kRead : Mode::kUndecided, concurrency));
      co_await Converse(*open, gate.database(), *transaction);
    } catch (...) {
      failure = request.Explain(CurrentError());
    }
    // Rolling back may take long.
    if (request.writer_use() == service::Request::WriterUse::kHolding)
      co_await server_.EnterWorker();
    transaction.reset();
    gate.Record(failure);
  }
  const MutexLock lock(mutex_);
  open_.erase(open->id);
  if (const std::shared_ptr<Call> last = std::exchange(open->call, nullptr)) {
    last->failure = std::move(failure);
    last->End();
  }
  --running_;
  ended_.notify_all();
}

// The call that ends the transaction is left for Serve to answer.
service::Task<> Transactions::Converse(Open& open, service::Database& database,
                                       service::Transaction& transaction) {
  service::Request& request = *open.request;
  for (;;) {
    std::shared_ptr<Call> call;
    for (service::ClientWait wait(request, transaction.idle_limit()); !(call = CallOf(open));)
      co_await wait.Sleep();
    request.Check();
    Step& step = call->step;
    if (step.then == Step::Then::kRollBack) co_return;
    if (!step.statement.text.empty())
      co_await RunStatement(database, request, &transaction, step.statement, call->answer);
    if (step.then == Step::Then::kCommit) {
      co_await request.Yield();
      const Epoch epoch = co_await transaction.Commit(service::DiskWait::kHereIfAlone);
      AppendBookmarks(transaction.database(), epoch, call->answer);
      co_return;
    }
    const absl::Time end = absl::Now() + absl::FromChrono(transaction.idle_limit().duration);
    call->answer += fmt::format(R"("transaction":{{"id":"{}","expires":"{}"}},)", open.id,
                                absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", end, absl::UTCTimeZone()));
    const MutexLock lock(mutex_);
    std::exchange(open.call, nullptr)->End();
  }
}

}  // namespace nexus::http::query_api

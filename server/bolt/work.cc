#include "server/bolt/work.h"
#include "cypher/value/stored.h"
#include "server/service/neo4j_codes.h"

namespace nexus::bolt {
namespace {

using service::Task;
using Mode = service::Transaction::Mode;

constexpr size_t kMaxOpenResults = 1024;

}  // namespace

Task<> Work::Run() {
  options_ = first_.Map(is_explicit_ ? 0 : 2);
  const Shared& shared = exchange_.shared();
  const Exchange::Job job = [this](service::Request& request, service::RequestGate& gate) {
    return RunAs(request, gate);
  };
  co_await exchange_.Request(is_explicit_ ? shared.transaction : shared.query, TimeoutOf(options_),
                             job);
}

Task<> Work::RunAs(service::Request& request, service::RequestGate& gate) {
  co_await gate.Use(DatabaseIn(options_));
  service::Database& database = gate.database();
  const Epoch wanted = LatestBookmarkIn(options_, database.id());
  if (wanted > Epoch{} && wanted > database.GetSnapshot().epoch()) {
    throw Error(ErrorCode::kInvalidArgument,
                "A bookmark names commit {}, which this database has not made.", wanted)
        .Because("InvalidBookmark");
  }
  if (const cypher::Datum* metadata = FindEntry(options_, "tx_metadata", cypher::Kind::kMap))
    request.set_metadata(cypher::ToStored(*metadata));
  Result::Scope scope{exchange_, request,      database,
                      nullptr,   is_explicit_, exchange_.notification_filter};
  scope.notification_filter.Apply(options_);
  const bool is_read_only = IsReadOnly(options_);
  if (is_explicit_ || is_read_only) {
    concurrency_ = ConcurrencyIn(request.metadata(), concurrency_);
    if (!is_read_only && std::exchange(exchange_.lost_last_conflict, false))
      concurrency_ = service::Concurrency::kExclusive;
    scope.open = &transaction_.emplace(co_await service::Transaction::Begin(
        database, request, is_read_only ? Mode::kRead : Mode::kUndecided, concurrency_));
  }
  std::exception_ptr failure;
  try {
    co_await Converse(scope);
  } catch (...) {
    failure = std::current_exception();
  }
  try {
    if (failure && !results_.empty()) co_await results_.rbegin()->second.Abandon();
  } catch (...) {
    failure = std::current_exception();
  }
  results_.clear();
  // Rolling back may take long.
  if (request.writer_use() == service::Request::WriterUse::kHolding)
    co_await exchange_.server().EnterWorker();
  transaction_.reset();
  if (failure) std::rethrow_exception(failure);
}

Task<> Work::Converse(Result::Scope& scope) {
  if (is_explicit_) {
    exchange_.Succeed();
  } else {
    co_await StartStatement(scope, std::move(first_));
  }
  while (is_explicit_ || !results_.empty()) {
    Message message = co_await Receive(scope);
    const Verb verb = message.verb;
    if (verb == Verb::kPull || verb == Verb::kDiscard) {
      co_await Advance(message);
    } else if (is_explicit_ && verb == Verb::kRun) {
      co_await StartStatement(scope, std::move(message));
    } else if (is_explicit_ && verb == Verb::kCommit) {
      co_await Commit(scope.request);
      co_return;
    } else if (is_explicit_ && verb == Verb::kRollback) {
      exchange_.Succeed();
      co_return;
    } else {
      throw Violation(fmt::format("Message {:#04x} cannot come while a {} is open.", Raw(verb),
                                  is_explicit_ ? "transaction" : "result"));
    }
  }
}

Task<Message> Work::Receive(Result::Scope& scope) {
  owes_answer_ = false;
  Link& link = exchange_.link();
  exchange_.FlushIfLarge();
  std::optional<std::string> bytes;
  for (service::ClientWait wait(scope.request, scope.idle_limit());;) {
    scope.request.cancellation().ThrowIfStopped();
    if (!link.is_congested()) bytes = link.TakeUnlessInterrupted();
    if (bytes) break;
    co_await wait.Sleep();
  }
  owes_answer_ = true;
  co_return co_await exchange_.Decode(*std::move(bytes));
}

Task<> Work::StartStatement(Result::Scope& scope, Message run) {
  if (results_.size() == kMaxOpenResults) {
    throw Error(ErrorCode::kLimitExceeded,
                "A transaction may have at most {} results that are not read to their end.",
                kMaxOpenResults);
  }
  if (!results_.empty()) co_await results_.rbegin()->second.Hold();
  ++last_id_;
  co_await results_.try_emplace(last_id_, scope, std::move(run)).first->second.Start(last_id_);
}

Task<> Work::Advance(const Message& message) {
  const cypher::Datum* count = FindEntry(message.Map(0), "n", cypher::Kind::kInteger);
  const cypher::Datum* id = FindEntry(message.Map(0), "qid", cypher::Kind::kInteger);
  if (count == nullptr || count->integer() == 0 || count->integer() < -1) {
    throw Violation("PULL and DISCARD need an n that is positive, or -1.");
  }
  const auto result =
      results_.find(id == nullptr || id->integer() == -1 ? last_id_ : id->integer());
  if (result == results_.end()) throw Violation("There is no such result to PULL or DISCARD.");
  const bool has_more = co_await result->second.Advance(message.verb, count->integer());
  if (!has_more) results_.erase(result);
}

Task<> Work::Commit(service::Request& request) {
  results_.clear();
  // The constraints are checked at the commit.
  if (transaction_->mode() == Mode::kWrite) co_await request.Yield();
  const Epoch epoch = co_await transaction_->Commit(service::DiskWait::kHereIfAlone);
  exchange_.Succeed([&](Writer& out) {
    out.Map(1).String("bookmark").String(neo4j::BookmarkOf(transaction_->database().id(), epoch));
  });
}

}  // namespace nexus::bolt

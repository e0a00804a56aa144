#include "server/grpc/arena_message.h"
#include "server/grpc/handlers.h"
#include "server/grpc/methods/transaction_operation.h"
#include "server/service/transaction.h"

namespace nexus::rpc {
namespace {

using service::Task;
using service::Transaction;

Transaction::Mode ModeOf(const v1::TransactRequest& message) {
  if (!message.has_begin()) {
    throw Error(ErrorCode::kInvalidState, "A transaction's first message must be begin.");
  }
  const v1::AccessMode mode = message.begin().mode();
  if (!v1::AccessMode_IsValid(mode)) {
    throw Error(ErrorCode::kInvalidArgument, "{} is not an access mode.", Raw(mode));
  }
  return mode == v1::ACCESS_MODE_WRITE ? Transaction::Mode::kWrite : Transaction::Mode::kRead;
}

service::Concurrency ConcurrencyOf(const v1::TransactRequest::Begin& begin) {
  if (!v1::Concurrency_IsValid(begin.concurrency())) {
    throw Error(ErrorCode::kInvalidArgument, "{} is not a kind of concurrency.",
                Raw(begin.concurrency()));
  }
  if (begin.concurrency() == v1::CONCURRENCY_UNSPECIFIED) return service::Concurrency::kDefault;
  return begin.concurrency() == v1::CONCURRENCY_CONCURRENT ? service::Concurrency::kConcurrent
                                                           : service::Concurrency::kExclusive;
}

Task<> RunOperation(Call& call, Transaction& transaction, const v1::Operation& operation) {
  ArenaMessage<v1::TransactResponse> response;
  TransactionOperation answer(call.database(), call.request(), transaction, operation);
  co_await answer.Start();
  for (bool more = true; more; response.Reset()) {
    co_await call.AwaitWritable();
    v1::OperationResult& result = *response->mutable_result();
    result.set_tag(operation.tag());
    co_await answer.Next(result);
    more = result.more();
    call.Write(*response);
  }
}

}  // namespace

Task<> ServeTransact(Call& call) {
  ArenaMessage<v1::TransactRequest> message;
  const bool has_first = co_await call.Receive(*message);
  if (!has_first) co_return;
  const Transaction::Mode mode = ModeOf(*message);
  Transaction transaction = co_await Transaction::Begin(call.database(), call.request(), mode,
                                                        ConcurrencyOf(message->begin()));
  call.set_idle_limit(transaction.idle_limit());
  v1::TransactResponse response;
  response.mutable_begun()->set_epoch(Raw(transaction.view().epoch()));
  call.Write(response);

  for (;;) {
    message.Reset();
    const bool received = co_await call.Receive(*message);
    if (!received) break;
    switch (message->kind_case()) {
      case v1::TransactRequest::kOperation:
        co_await RunOperation(call, transaction, message->operation());
        break;
      case v1::TransactRequest::kCommit: {
        const Epoch epoch = co_await transaction.Commit(service::DiskWait::kHereIfAlone);
        response.mutable_committed()->set_epoch(Raw(epoch));
        co_return call.Reply(response);
      }
      case v1::TransactRequest::kRollback:
        response.mutable_rolled_back();
        co_return call.Reply(response);
      case v1::TransactRequest::kBegin:
        throw Error(ErrorCode::kInvalidState, "The transaction has already begun.");
      case v1::TransactRequest::KIND_NOT_SET:
        throw Error(ErrorCode::kInvalidArgument, "The message has no kind that this server knows.");
    }
  }
  if (transaction.mode() == Transaction::Mode::kWrite) {
    throw Error(ErrorCode::kInvalidState,
                "The stream ended without commit or rollback. The transaction was rolled back.");
  }
}

}  // namespace nexus::rpc

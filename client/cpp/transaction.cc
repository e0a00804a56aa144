#include "client/cpp/transaction.h"

#include "client/cpp/call.h"

namespace nexus::client {
namespace {

Message& FieldOf(Message& message, int number) {
  return *message.GetReflection()->MutableMessage(
      &message, message.GetDescriptor()->FindFieldByNumber(number));
}

}  // namespace

// Keeps requests and responses in step.
class Transaction::Exchange {
 public:
  explicit Exchange(std::unique_ptr<Call> call) : call_(std::move(call)) {}

  v1::TransactResponse Ask(const v1::TransactRequest& request) {
    Send(request);
    return Receive();
  }

  // Asks, then waits for the call to end, so that the server does not see it as cancelled.
  v1::TransactResponse AskLast(const v1::TransactRequest& request) {
    v1::TransactResponse response = Ask(request);
    const std::unique_ptr<Call> call = std::move(call_);
    try {
      for (v1::TransactResponse none; call->Receive(none);) {
      }
    } catch (const Error&) {
      // The answer stands, whatever then became of the connection.
    }
    return response;
  }

  // Returns the number by which to read the results.
  uint64_t Start(int field_number, const Message& request) {
    v1::TransactRequest wrapped;
    FieldOf(*wrapped.mutable_operation(), field_number).CopyFrom(request);
    Send(wrapped);
    has_unread_results_ = true;
    return request_count_;
  }

  // Returns whether more results follow.
  bool Read(uint64_t request_number, int field_number, Message& response) {
    if (request_number != request_count_) {
      throw Error(v1::ERROR_CODE_INVALID_STATE,
                  "This stream was abandoned when its transaction went on to another request.");
    }
    v1::TransactResponse wrapped = Receive();
    response.GetReflection()->Swap(&response, &FieldOf(*wrapped.mutable_result(), field_number));
    return has_unread_results_;
  }

 private:
  Call& call() {
    if (!call_) throw Error(v1::ERROR_CODE_INVALID_STATE, "The transaction has ended.");
    return *call_;
  }

  void Send(const v1::TransactRequest& request) {
    while (has_unread_results_) Receive();
    ++request_count_;
    call().Send(request);
  }

  v1::TransactResponse Receive() {
    v1::TransactResponse response;
    call().ReceiveExpected(response);
    has_unread_results_ = response.result().more();
    return response;
  }

  std::unique_ptr<Call> call_;
  uint64_t request_count_ = 0;
  bool has_unread_results_ = false;
};

Transaction::Transaction(std::unique_ptr<Call> call, v1::AccessMode mode,
                         v1::Concurrency concurrency)
    : exchange_(std::make_shared<Exchange>(std::move(call))) {
  v1::TransactRequest request;
  request.mutable_begin()->set_mode(mode);
  request.mutable_begin()->set_concurrency(concurrency);
  epoch_ = exchange_->Ask(request).begun().epoch();
}

Transaction::Transaction(Transaction&&) noexcept = default;
Transaction& Transaction::operator=(Transaction&&) noexcept = default;
Transaction::~Transaction() = default;

uint64_t Transaction::Commit() {
  v1::TransactRequest request;
  request.mutable_commit();
  return exchange_->AskLast(request).committed().epoch();
}

void Transaction::Rollback() {
  v1::TransactRequest request;
  request.mutable_rollback();
  exchange_->AskLast(request);
}

void Transaction::Run(Method method, const Message& request, Message& response) {
  const uint64_t number = exchange_->Start(method.field_number, request);
  // Here a query is answered in parts, however it was asked for.
  for (bool more = exchange_->Read(number, method.field_number, response); more;) {
    const std::unique_ptr<Message> part(response.New());
    more = exchange_->Read(number, method.field_number, *part);
    response.MergeFrom(*part);
  }
}

ResponseReader Transaction::Open(Method method, const Message& request) {
  return [watched = std::weak_ptr(exchange_), field_number = method.field_number,
          request_number = exchange_->Start(method.field_number, request),
          more = true](Message& response) mutable {
    if (!more) return false;
    const std::shared_ptr<Exchange> exchange = watched.lock();
    if (!exchange) throw Error(v1::ERROR_CODE_INVALID_STATE, "The transaction has ended.");
    more = exchange->Read(request_number, field_number, response);
    return true;
  };
}

}  // namespace nexus::client

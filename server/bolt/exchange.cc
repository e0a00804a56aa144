#include "server/bolt/exchange.h"

#include "base/memory.h"
#include "base/text/utf8.h"
#include "server/service/neo4j_codes.h"

namespace nexus::bolt {
namespace {

using service::Role;
using service::Task;
using service::Workload;
using Scope = service::Method::Scope;
using Clock = service::Request::Clock;

}  // namespace

Shared::Shared(service::Server& served)
    : server(served),
      login(served.methods().Add("BoltLogin", Role::kAnyone, Workload::kInstant, Scope::kServer)),
      query(
          served.methods().Add("BoltQuery", Role::kReader, Workload::kQueued, Scope::kStatements)),
      transaction(served.methods().Add("BoltTransaction", Role::kReader, Workload::kStream,
                                       Scope::kStatements)) {}

Task<Message> Exchange::Decode(std::string bytes) {
  if (Dechunker::IsDropped(bytes)) throw OutOfMemory();
  const config::Settings& settings = server().settings();
  if (bytes.size() <= service::kSmallMessageBytes) {
    co_return DecodeMessage(bytes, settings.database.limits, settings.max_query_bytes);
  }
  co_await server().EnterWorker();
  // It may belong to no request yet.
  const Cancellation decoding(std::nullopt, std::make_shared<nexus::Job>());
  co_return DecodeMessage(bytes, settings.database.limits, settings.max_query_bytes, decoding);
}

void Exchange::Succeed() {
  Succeed([](Writer& out) { out.Map(0); });
}

void Exchange::Fail(const Error& error) {
  const std::string message = neo4j::MessageOf(error);
  AppendMessage(out_, Verb::kFailure, 1, [&](Writer& out) {
    out.Map(2).String("code").String(neo4j::StatusOf(error));
    out.String("message").String(message.substr(0, Utf8Prefix(message)));
  });
}

void Exchange::Ignore() {
  AppendMessage(out_, Verb::kIgnored, 0, [](Writer&) {});
}

void Exchange::Flush() {
  link_.Send(out_);
  if (out_.capacity() > 4 * Link::kCongestionBytes) out_.shrink_to_fit();
}

Task<> Exchange::Request(service::Method& method, std::optional<std::chrono::milliseconds> timeout,
                         const Job& job) {
  const auto deadline = timeout ? std::optional(Clock::now() + *timeout) : std::nullopt;
  const std::shared_ptr<service::Request> request = server().NewRequest(method, peer_, deadline);
  service::RequestGate gate(server(), method, *request);
  std::optional<Error> failure;
  try {
    gate.Enter(caller);
    link_.set_request(request);
    // What is ready should not wait behind long work.
    request->set_before_pause([this] {
      try {
        Flush();
      } catch (const std::bad_alloc&) {
        link_.Cut();
      }
    });
    co_await job(*request, gate);
  } catch (...) {
    failure = request->Explain(CurrentError());
  }
  link_.set_request(nullptr);
  if (failure && failure->code() == ErrorCode::kDeadlineExceeded && timeout &&
      Clock::now() >= deadline) {
    failure =
        Error(ErrorCode::kDeadlineExceeded,
              "The transaction was rolled back, as it had not ended within its timeout of {} ms.",
              timeout->count())
            .Because("ClientTimeout");
  }
  gate.Record(failure);
  if (failure) throw Error(*failure);
}

bool IsViolation(const Error& failure) { return failure.reason() == Violation::kReason; }

}  // namespace nexus::bolt

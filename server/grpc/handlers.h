// What each method does. A handler's exception becomes the call's status.
#pragma once

#include "server/grpc/arena_message.h"
#include "server/grpc/call.h"
#include "server/service/task.h"

namespace nexus::rpc {

// The first argument is the server or the call's database, whichever it acts on.
template <typename Subject, typename Message, typename Response>
using Answer = service::Task<> (*)(Subject&, service::Request&, const Message&, Response&);

template <typename Subject, typename Message, typename Response>
service::Task<> ServeWith(Call& call, Answer<Subject, Message, Response> answer) {
  Message message;
  co_await call.Receive(message);
  Response response;
  if constexpr (std::is_same_v<Subject, service::Server>) {
    co_await answer(call.server(), call.request(), message, response);
  } else {
    co_await answer(call.database(), call.request(), message, response);
  }
  call.Reply(response);
}

// One message in and one out, by a function of methods/.
template <auto kAnswer>
service::Task<> ServeUnary(Call& call) {
  return ServeWith(call, kAnswer);
}

// Each part is made while the one before it leaves.
template <typename Part, typename Parts>
service::Task<> SendParts(Call& call, Parts& parts) {
  for (ArenaMessage<Part> part;; part.Reset()) {
    const bool more = co_await parts.Next(*part);
    if (!more) co_return call.Reply(*part);
    co_await call.AwaitWritable();
    call.Write(*part);
  }
}

// One message in, and out the parts that a class of methods/ makes.
template <typename Parts>
service::Task<> ServeParts(Call& call) {
  typename Parts::Message message;
  co_await call.Receive(message);
  Parts parts(call.database(), call.request(), message);
  co_await SendParts<typename Parts::Part>(call, parts);
}

// For work whose rollback may take too long for a polling thread.
inline service::Task<> FailOnWorker(Call& call, service::Task<> work) {
  std::exception_ptr failure;
  try {
    co_await work;
  } catch (...) {
    failure = std::current_exception();
  }
  if (!failure) co_return;
  co_await call.request().Yield();
  std::rethrow_exception(failure);
}

// Any read that is also a kind of Operation.
service::Task<> ServeRead(Call& call);
service::Task<> ServeMutate(Call& call);
// Query and StreamQuery.
service::Task<> ServeQuery(Call& call);

service::Task<> ServeTransact(Call& call);
service::Task<> ServePipeline(Call& call);
service::Task<> ServeImport(Call& call);
service::Task<> ServeLoadRecords(Call& call);
service::Task<> ServeBackup(Call& call);
service::Task<> ServeRestore(Call& call);
service::Task<> ServeReflection(Call& call);

}  // namespace nexus::rpc

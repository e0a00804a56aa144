#include "server/grpc/arena_message.h"
#include "server/grpc/handlers.h"
#include "server/service/operations/query_answer.h"

namespace nexus::rpc {

service::Task<> ServeQuery(Call& call) {
  using Parts = service::QueryAnswer::Parts;
  ArenaMessage<v1::QueryRequest> message;
  co_await call.Receive(*message);
  service::QueryAnswer answer(call.service(), call.request(), nullptr, *message,
                              call.method().server_streaming() ? Parts::kMany : Parts::kOne);
  for (ArenaMessage<v1::QueryResponse> part;; part.Reset()) {
    const bool more = co_await answer.Next(*part);
    if (!more) co_return call.Reply(*part);
    // The next part is made while this one leaves.
    co_await call.AwaitWritable();
    call.Write(*part);
  }
}

}  // namespace nexus::rpc

#include "server/grpc/arena_message.h"
#include "server/grpc/handlers.h"
#include "server/grpc/methods/query_answer.h"

namespace nexus::rpc {

service::Task<> ServeQuery(Call& call) {
  using Parts = QueryAnswer::Parts;
  ArenaMessage<v1::QueryRequest> message;
  co_await call.Receive(*message);
  QueryAnswer answer(call.database(), call.request(), nullptr, *message,
                     call.method().server_streaming() ? Parts::kMany : Parts::kOne);
  co_await SendParts<v1::QueryResponse>(call, answer);
}

}  // namespace nexus::rpc

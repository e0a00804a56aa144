// The methods that take one request message, and are also kinds of Operation.
#include "server/grpc/arena_message.h"
#include "server/grpc/handlers.h"
#include "server/grpc/methods/mutations.h"
#include "server/grpc/methods/read.h"

namespace nexus::rpc {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::Message;
using service::Task;

// The one field of `holder` that is of this type.
Message& PartOfType(Message& holder, const Descriptor* type) {
  const Descriptor& fields = *holder.GetDescriptor();
  int index = 0;
  while (fields.field(index)->message_type() != type) NEXUS_ASSERT(++index < fields.field_count());
  return *holder.GetReflection()->MutableMessage(&holder, fields.field(index));
}

}  // namespace

Task<> ServeRead(Call& call) {
  ArenaMessage<v1::Operation> operation;
  co_await call.Receive(PartOfType(*operation, call.method().input_type()));
  const Snapshot snapshot = call.database().GetSnapshot(call.request());
  const auto read = Read::Start(
      *operation, {snapshot, call.request(), call.database().settings(), call.database()});
  ArenaMessage<v1::OperationResult> result;
  for (;;) {
    co_await read->Next(*result);
    const Message& response = PartOfType(*result, call.method().output_type());
    if (!result->more()) co_return call.Reply(response);
    call.Write(response);
    result.Reset();
    co_await call.AwaitWritable();
  }
}

Task<> ServeMutate(Call& call) {
  ArenaMessage<v1::MutateRequest> batch;
  co_await call.Receive(*batch);
  ArenaMessage<v1::MutateResponse> response;
  const service::PendingCommit commit = co_await Mutate(call.database(), call.request(), *batch,
                                                        service::DiskWait::kHereIfAlone, *response);
  co_await commit.AwaitReady();
  response->set_epoch(Raw(commit.Get()));
  call.Reply(*response);
}

}  // namespace nexus::rpc

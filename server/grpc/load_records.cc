#include "server/grpc/handlers.h"
#include "server/grpc/methods/record_writes.h"
#include "storage/records/table.h"

namespace nexus::rpc {
namespace {

using LoadMessage = ArenaMessage<v1::LoadRecordsRequest>;

service::Task<> Load(Call& call, RecordLoader& loader, LoadMessage& message) {
  while (!message->commit()) {
    call.ReadAhead();
    loader.Add(*message);
    message.Reset();
    const bool received = co_await call.Receive(*message);
    if (!received) {
      throw Error(ErrorCode::kInvalidState, "The stream ended before commit. Nothing was loaded.");
    }
    co_await call.request().Yield();
  }
  loader.Add(*message);
  call.Reply(loader.Commit());
}

}  // namespace

service::Task<> ServeLoadRecords(Call& call) {
  call.set_idle_limit(call.server().import_idle_limit());
  LoadMessage message;
  co_await call.Receive(*message);
  if (message->table().empty()) {
    throw Error(ErrorCode::kInvalidArgument, "A load's first message must name the table.");
  }
  BulkLoad load = co_await call.database().BeginBulkLoad(call.request());
  co_await call.request().Yield();
  if (!records::IsTable(load.before(), message->table()))
    call.database().Require(service::Right::kConstraints, "Making a table");
  RecordLoader loader(std::move(load), message->table(), call.database().limits(),
                      call.request().cancellation());
  co_await FailOnWorker(call, Load(call, loader, message));
}

}  // namespace nexus::rpc

#include "server/grpc/handlers.h"
#include "server/grpc/methods/maintenance.h"

namespace nexus::rpc {

service::Task<> ServeBackup(Call& call) {
  v1::BackupRequest message;
  co_await call.Receive(message);
  Backup backup = co_await Backup::Begin(call.database(), call.request(), message);
  for (v1::BackupResponse response;;) {
    const bool more = co_await backup.Next(response);
    if (!more) co_return;
    co_await call.AwaitWritable();
    call.Write(response);
  }
}

}  // namespace nexus::rpc

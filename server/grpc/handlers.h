// What each method does. A handler's exception becomes the call's status.
#pragma once

#include "server/grpc/call.h"
#include "server/service/task.h"

namespace nexus::rpc {

service::Task<> ServePing(Call& call);
service::Task<> ServeGetStatus(Call& call);
service::Task<> ServeCheckpoint(Call& call);
service::Task<> ServeInspect(Call& call);

// Any read that is also a kind of Operation.
service::Task<> ServeRead(Call& call);
service::Task<> ServeMutate(Call& call);

service::Task<> ServeTransact(Call& call);
service::Task<> ServePipeline(Call& call);
service::Task<> ServeImport(Call& call);

}  // namespace nexus::rpc

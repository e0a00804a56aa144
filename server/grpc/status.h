#pragma once

#include <grpcpp/server_context.h>

#include "base/error.h"

namespace nexus::rpc {

// The status for a failed call, with a google.rpc.ErrorInfo. It also sets the call's error trailer.
grpc::Status ReportFailure(const Error& error, grpc::ServerContext& context);

}  // namespace nexus::rpc

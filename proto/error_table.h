// base/error_table.h, in the types of the API.
#pragma once

#include <grpcpp/support/status.h>

#include <string_view>

#include "nexus/v1/error.pb.h"

namespace nexus::proto {

// The trailing metadata in which a failed call names its code.
inline constexpr const char* kErrorCodeTrailer = "nexus-error-code";

struct ErrorMapping {
  v1::ErrorCode code;
  std::string_view name;  // As in the trailer.
  grpc::StatusCode grpc_status;
  unsigned http_status;
  int exit_code;  // Of `nexus` and `nexusd`.
  // Neo4j's drivers retry just the transient ones. An error's reason may pick another.
  std::string_view bolt_status;
};

// A code or name that this version does not know maps as INTERNAL.
const ErrorMapping& MappingOf(v1::ErrorCode code);
const ErrorMapping& MappingOfName(std::string_view name);

// For a failure that gRPC itself reported, which has no trailer.
const ErrorMapping& MappingOfStatus(grpc::StatusCode status);

}  // namespace nexus::proto

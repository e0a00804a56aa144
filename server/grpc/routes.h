#pragma once

#include <google/protobuf/descriptor.h>

#include <string_view>

#include "server/grpc/call.h"

namespace nexus::rpc {

// How one method is served.
struct Route {
  std::string_view method;
  service::Role role;  // The least that may call it. An admin's methods are audited.
  service::Workload workload;
  service::Task<> (*serve)(Call& call);
};

// Every method in the protos has one.
const Route& RouteOf(const google::protobuf::MethodDescriptor& method);

}  // namespace nexus::rpc

#pragma once

#include <google/protobuf/descriptor.h>

#include <string_view>
#include <vector>

#include "server/grpc/call.h"

namespace nexus::rpc {

// How one method is served.
struct Route {
  std::string_view method;
  service::Role role;  // The least that may call it. An admin's methods are audited.
  service::Workload workload;
  service::Method::Scope scope;
  service::Task<> (*serve)(Call& call);

  // One of gRPC's own, which answers under any load and at shutdown, and has no metrics.
  bool is_standard() const { return method.starts_with("grpc."); }
};

// Every method in the protos has one.
const Route& RouteOf(const google::protobuf::MethodDescriptor& method);

// Their full names.
std::vector<std::string_view> ServiceNames();
const google::protobuf::ServiceDescriptor& DescribeService(std::string_view name);

}  // namespace nexus::rpc

#pragma once

#include <absl/container/flat_hash_map.h>

#include "server/grpc/local/local_call.h"

namespace nexus::rpc {

// A server with no listener, which serves the API to its own process. Usable from any thread.
class LocalServer {
 public:
  explicit LocalServer(config::Settings settings);
  // Closes it, but tells of no failure.
  ~LocalServer();

  // `path` is gRPC's, such as /nexus.v1.GraphService/Query. Throws kInvalidArgument for one that is
  // unknown, and kInvalidState after Close.
  std::shared_ptr<LocalCall> Start(std::string_view path, const LocalCall::Headers& headers,
                                   std::string_view first_message);

  // Stops the calls that are running, checkpoints, and frees the data directory.
  void Close();

 private:
  struct Target {
    const google::protobuf::MethodDescriptor* method;
    const Route* route;
    service::Method* served;
  };

  const size_t stack_bytes_;
  const std::shared_ptr<LocalActivity> activity_ = std::make_shared<LocalActivity>();
  Mutex close_mutex_;
  std::unique_ptr<service::Server> server_;
  absl::flat_hash_map<std::string, Target> targets_;
};

}  // namespace nexus::rpc

#include "server/grpc/local/local_server.h"

#include "base/log.h"
#include "base/thread_stack.h"

namespace nexus::rpc {
namespace {

// With a margin over what cypher/query.h states.
size_t StackBytesOfQuery(const config::Settings& settings) {
  return (size_t{1} << 20) + settings.database.limits.max_nesting_depth * (size_t{16} << 10);
}

}  // namespace

LocalServer::LocalServer(config::Settings settings) : stack_bytes_(StackBytesOfQuery(settings)) {
  RequireThreadStacks(stack_bytes_ + (size_t{1} << 20));
  server_ = std::make_unique<service::Server>(std::move(settings));
  for (const std::string_view name : ServiceNames()) {
    const google::protobuf::ServiceDescriptor& descriptor = DescribeService(name);
    for (int index = 0; index < descriptor.method_count(); ++index) {
      const google::protobuf::MethodDescriptor& method = *descriptor.method(index);
      const Route& route = RouteOf(method);
      if (route.is_standard()) continue;
      service::Method& served =
          server_->methods().Add(method.name(), route.role, route.workload, route.scope);
      targets_[fmt::format("/{}/{}", name, method.name())] = {&method, &route, &served};
    }
  }
}

LocalServer::~LocalServer() {
  try {
    Close();
  } catch (...) {
    LogError(CurrentError().what());
  }
}

std::shared_ptr<LocalCall> LocalServer::Start(std::string_view path,
                                              const LocalCall::Headers& headers,
                                              std::string_view first_message) {
  LocalActivity::Use use(activity_);
  if (use.began_after_close())
    throw Error(ErrorCode::kInvalidState, "The database has been closed.");
  const auto found = targets_.find(absl::string_view(path.data(), path.size()));
  if (found == targets_.end())
    throw Error(ErrorCode::kInvalidArgument, "There is no method {}.", Quoted(path));
  const Target& target = found->second;
  auto call = std::make_shared<LocalCall>(*server_, *target.method, activity_, stack_bytes_);
  call->Start(*target.route, *target.served, headers, first_message, std::move(use));
  return call;
}

void LocalServer::Close() {
  const MutexLock lock(close_mutex_);
  if (!activity_->Close()) return;
  server_->open_requests().Drain({});
  activity_->AwaitIdle();
  const std::unique_ptr<service::Server> server = std::move(server_);
  server->Close();
}

}  // namespace nexus::rpc

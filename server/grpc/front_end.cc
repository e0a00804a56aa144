#include "server/grpc/front_end.h"

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <netdb.h>
#include <spdlog/spdlog.h>
#include <sys/socket.h>
#include <unistd.h>

#include <limits>
#include <system_error>

#include "proto/grpc_runtime.h"
#include "server/grpc/dispatcher.h"

namespace nexus::rpc {
namespace {

// gRPC does not say why it could not listen, so this tries again by hand.
std::string WhyNotListening(const config::ListenAddress& address) {
  std::string host = address.host;
  if (host.starts_with('[')) host = host.substr(1, host.size() - 2);
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  const int status =
      getaddrinfo(host.c_str(), std::to_string(address.port).c_str(), &hints, &found);
  if (status != 0) return gai_strerror(status);
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
  const int probe = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const bool failed = probe < 0 || bind(probe, found->ai_addr, found->ai_addrlen) != 0;
  const int cause = errno;
  if (probe >= 0) close(probe);
  return failed ? std::generic_category().message(cause) : "gRPC refused it";
}

void Configure(grpc::ServerBuilder& builder) {
  // gRPC 1.51 looks at a message's size only once it holds all of it, inflated. So its limit would
  // save no memory, and Call::Receive gives the better refusal; and compression must be off.
  builder.SetMaxReceiveMessageSize(std::numeric_limits<int>::max());
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
  // With it, a second server would share the port, and get some of this one's clients.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Pings find clients that vanished without closing their connections. Clients may ping too.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 300'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
}

std::shared_ptr<grpc::ServerCredentials> CredentialsOf(
    const std::optional<config::TlsIdentity>& tls) {
  if (!tls) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options(
      tls->client_authorities.empty() ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                                      : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  options.pem_root_certs = tls->client_authorities;
  options.pem_key_cert_pairs.push_back({tls->private_key, tls->certificate_chain});
  return grpc::SslServerCredentials(options);
}

}  // namespace

struct FrontEnd::Parts {
  Parts(service::Service& service, grpc::ServerBuilder& builder) : dispatcher(service, builder) {}

  Dispatcher dispatcher;
  std::unique_ptr<grpc::Server> server;
};

FrontEnd::FrontEnd(service::Service& service, const config::ListenAddress& address,
                   const std::optional<config::TlsIdentity>& tls)
    : address_(address) {
  proto::KeepGrpcRunning();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  Configure(builder);
  int port = 0;
  builder.AddListeningPort(address.ToString(), CredentialsOf(tls), &port);
  parts_ = std::make_unique<Parts>(service, builder);
  parts_->server = builder.BuildAndStart();
  if (!parts_->server) {
    throw Error(ErrorCode::kUnavailable,
                "Cannot listen on {}: {}. Free that address, or choose another with grpc_listen.",
                address.ToString(), WhyNotListening(address));
  }
  address_.port = static_cast<uint16_t>(port);
  for (const char* name : {"nexus.v1.AccessService", "nexus.v1.AdminService",
                           "nexus.v1.CodeService", "nexus.v1.FeedService", "nexus.v1.GraphService",
                           "nexus.v1.MaintenanceService", "nexus.v1.RecordService"}) {
    parts_->server->GetHealthCheckService()->SetServingStatus(name, true);
  }
  parts_->dispatcher.Start();
}

FrontEnd::~FrontEnd() {
  // Long enough for an instant call to be answered. Idle clients may never acknowledge the close.
  parts_->server->Shutdown(std::chrono::system_clock::now() + std::chrono::milliseconds(50));
  parts_->dispatcher.Stop();
}

void FrontEnd::AnnounceShutdown() { parts_->server->GetHealthCheckService()->Shutdown(); }

void RouteLibraryLogs() {
  // What they call errors are mostly a client's, which that client is told of.
  gpr_set_log_function([](gpr_log_func_args* line) {
    const bool is_fatal = std::string_view(line->message).starts_with("assertion failed");
    spdlog::log(is_fatal ? spdlog::level::critical : spdlog::level::debug, "gRPC: {}",
                line->message);
  });
  google::protobuf::SetLogHandler([](google::protobuf::LogLevel level, const char*, int,
                                     const std::string& message) {
    const bool is_fatal = level == google::protobuf::LOGLEVEL_FATAL;
    spdlog::log(is_fatal ? spdlog::level::critical : spdlog::level::debug, "Protobuf: {}", message);
  });
}

}  // namespace nexus::rpc

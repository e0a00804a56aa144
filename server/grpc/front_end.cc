#include "server/grpc/front_end.h"

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>
#include <grpcpp/grpcpp.h>
#include <spdlog/spdlog.h>

#include <limits>

#include "proto/grpc_runtime.h"
#include "server/grpc/credentials.h"
#include "server/grpc/dispatcher.h"
#include "server/grpc/health.h"
#include "server/grpc/intake.h"
#include "server/net/listener.h"

namespace nexus::rpc {
namespace {

// Past it, gRPC fails calls with RESOURCE_EXHAUSTED. The largest message must fit in any case.
uint64_t MaxBufferBytes(const config::Settings& settings) {
  return std::max(settings.max_memory_bytes / 4, 2 * settings.max_message_bytes + (32 << 20));
}

void Configure(const config::Settings& settings, grpc::ServerBuilder& builder) {
  // gRPC 1.51 looks at a message's size only once it holds all of it, inflated. So its limit would
  // save no memory, and Intake keeps watch in its place; and compression must be off.
  builder.SetMaxReceiveMessageSize(std::numeric_limits<int>::max());
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
  builder.SetResourceQuota(grpc::ResourceQuota().Resize(MaxBufferBytes(settings)));
  builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, 20'000);
  // Pings find clients that vanished without closing their connections. Clients may ping too.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 300'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
}

}  // namespace

// gRPC's own listener cannot limit its connections, and stops for good when descriptors run out.
struct FrontEnd::Parts {
  Parts(service::Server& server, net::Connections& connections, grpc::ServerBuilder& builder)
      : health(connections),
        intake(server.settings().max_message_bytes),
        listener(connections, net::Protocol::kGrpc, server.settings().grpc_listen.value()),
        dispatcher(server, health, intake, builder) {}

  Health health;
  Intake intake;
  net::Listener listener;
  Dispatcher dispatcher;
  std::shared_ptr<grpc::ServerCredentials> credentials;
  std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> acceptor;
  std::unique_ptr<grpc::Server> server;
};

FrontEnd::FrontEnd(service::Server& server, net::Connections& connections,
                   const net::Certificates& certificates) {
  proto::KeepGrpcRunning();
  grpc::ServerBuilder builder;
  Configure(server.settings(), builder);
  parts_ = std::make_unique<Parts>(server, connections, builder);
  Parts& parts = *parts_;
  parts.credentials = CredentialsOf(certificates);
  parts.acceptor = builder.experimental().AddExternalConnectionAcceptor(
      grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD, parts.credentials);
  parts.server = builder.BuildAndStart();
  if (!parts.server) throw Error(ErrorCode::kUnavailable, "The gRPC library could not start.");
  parts.dispatcher.Start();
  parts.listener.Start([&parts](net::Accepted accepted) {
    grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters connection;
    connection.fd = parts.intake.Add(std::move(accepted)).Release();
    parts.acceptor->HandleNewConnection(&connection);
  });
}

FrontEnd::~FrontEnd() {
  parts_->listener.Stop();
  // Long enough for an instant call to be answered. Idle clients may never acknowledge the close.
  parts_->server->Shutdown(std::chrono::system_clock::now() + std::chrono::milliseconds(50));
  parts_->dispatcher.Stop();
}

const config::ListenAddress& FrontEnd::address() const { return parts_->listener.address(); }

void FrontEnd::AnnounceShutdown() { parts_->health.AnnounceShutdown(); }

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

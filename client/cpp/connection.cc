#include "client/cpp/connection.h"

#include <fmt/format.h>
#include <grpcpp/grpcpp.h>

#include <algorithm>

#include "proto/error_table.h"
#include "proto/status_details.h"

namespace nexus::client {
namespace {

// gRPC would end the process for some of these.
Options Checked(const Options& options) {
  const auto require = [](bool holds, const char* rule) {
    if (!holds) throw Error(v1::ERROR_CODE_INVALID_ARGUMENT, rule);
  };
  require(options.token.empty() || options.user.empty(), "Give a token or a user, not both.");
  require(options.user.empty() == options.password.empty(), "A user and a password go together.");
  require(
      options.token.size() <= 1024 &&
          std::ranges::all_of(options.token, [](char byte) { return byte > ' ' && byte <= '~'; }),
      "A token is one word of ASCII, as the server gave it.");
  require(
      !options.tls || options.tls->certificate_chain.empty() == options.tls->private_key.empty(),
      "A client's certificate and its key go together.");
  return options;
}

std::shared_ptr<grpc::ChannelCredentials> CredentialsOf(const Options& options) {
  if (!options.tls) return grpc::InsecureChannelCredentials();
  return grpc::SslCredentials({.pem_root_certs = options.tls->authorities,
                               .pem_private_key = options.tls->private_key,
                               .pem_cert_chain = options.tls->certificate_chain});
}

grpc::ChannelArguments ChannelArguments(const Options& options) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);  // The server's settings are the limit.
  // `http_proxy` is set for reaching the web, and would capture even loopback traffic.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // Retries would keep a copy of what a stream has sent.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  // A new client must not inherit another's wait after a failed attempt to connect.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 2000);
  // Pings keep a quiet stream open through proxies and NAT, and find a server that has vanished.
  if (options.keepalive_interval.count() > 0) {
    using std::chrono::milliseconds;
    // A server cuts off a client that pings more often than every 5 s.
    const auto interval =
        static_cast<int>(std::clamp<milliseconds>(options.keepalive_interval,
                                                  std::chrono::seconds(10), std::chrono::hours(24))
                             .count());
    arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, interval);
    arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, std::min(interval, 20'000));
    arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  }
  arguments.SetUserAgentPrefix("nexus-cpp/" NEXUS_VERSION);
  if (options.tls && !options.tls->server_name.empty()) {
    arguments.SetSslTargetNameOverride(options.tls->server_name);
  }
  return arguments;
}

}  // namespace

Connection::Connection(const Options& options)
    : options_(Checked(options)),
      stub_(grpc::CreateCustomChannel(options.address, CredentialsOf(options),
                                      ChannelArguments(options))) {}

std::string Connection::Token(const LogIn& log_in) {
  if (options_.user.empty()) return options_.token;
  const MutexLock lock(mutex_);
  if (session_.empty() || Clock::now() >= renewal_) {
    v1::LoginRequest request;
    request.set_user(options_.user);
    request.set_password(options_.password);
    const v1::LoginResponse response = log_in(request);
    session_ = response.session_token();
    renewal_ = Clock::now() + std::chrono::seconds(response.lifetime_seconds() / 2);
  }
  return session_;
}

std::string Connection::HeldToken() {
  const MutexLock lock(mutex_);
  return options_.user.empty() ? options_.token : session_;
}

bool Connection::Forget(const std::string& token) {
  const MutexLock lock(mutex_);
  if (session_ == token) session_.clear();
  return !options_.user.empty();
}

Error Connection::ErrorOf(const grpc::Status& status, const grpc::ClientContext& context) const {
  const auto& trailers = context.GetServerTrailingMetadata();
  if (const auto code = trailers.find(proto::kErrorCodeTrailer); code != trailers.end()) {
    const std::string_view name(code->second.data(), code->second.size());
    v1::Error error;
    error.set_code(proto::MappingOfName(name).code);
    error.set_message(status.error_message());
    proto::DecodeStatusDetails(status.error_details(), error);
    return Error(error);
  }
  return {proto::MappingOfStatus(status.error_code()).code, Explain(status)};
}

// For failures that gRPC itself reports.
std::string Connection::Explain(const grpc::Status& status) const {
  const std::string& cause = status.error_message();
  switch (status.error_code()) {
    case grpc::UNAVAILABLE:
      return fmt::format(
          "Cannot reach {} ({}). Is nexusd running, {}?", options_.address,
          cause.substr(cause.rfind(": ") == std::string::npos ? 0 : cause.rfind(": ") + 2),
          options_.tls ? "with TLS, and does each side trust the other" : "and without TLS");
    case grpc::DEADLINE_EXCEEDED:
      return fmt::format("The call to {} did not finish within its timeout.", options_.address);
    case grpc::CANCELLED:
      return fmt::format("The call to {} was cancelled.", options_.address);
    case grpc::UNIMPLEMENTED:
      return fmt::format("The server at {} does not know this call. Is it an older nexusd?",
                         options_.address);
    default:
      return fmt::format("The call to {} failed: {}", options_.address, cause);
  }
}

}  // namespace nexus::client

// What the front ends on Asio share. Each includes it in one file only, as Asio is slow to compile.
#pragma once

#include <pthread.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl.hpp>
#include <sstream>
#include <thread>

#include "config/tls_identity.h"
#include "storage/base/log.h"

namespace nexus::listening {

namespace asio = boost::asio;
using asio::ip::tcp;

enum class WithoutCertificate : uint8_t { kLetIn, kRefuse };

// Empty if TLS is off. Where clients are to show a certificate, a bad one fails the handshake.
inline std::optional<asio::ssl::context> MakeTlsContext(
    const std::optional<config::TlsIdentity>& tls, WithoutCertificate rule) try {
  if (!tls) return std::nullopt;
  asio::ssl::context context(asio::ssl::context::tls_server);
  SSL_CTX_set_min_proto_version(context.native_handle(), TLS1_2_VERSION);
  // Without resumption, every connection's certificate is its own handshake's.
  SSL_CTX_set_session_cache_mode(context.native_handle(), SSL_SESS_CACHE_OFF);
  SSL_CTX_set_options(context.native_handle(), SSL_OP_NO_TICKET);
  SSL_CTX_set_num_tickets(context.native_handle(), 0);
  context.use_certificate_chain(asio::buffer(tls->certificate_chain));
  context.use_private_key(asio::buffer(tls->private_key), asio::ssl::context::pem);
  if (!tls->client_authorities.empty()) {
    context.add_certificate_authority(asio::buffer(tls->client_authorities));
    context.set_verify_mode(
        asio::ssl::verify_peer |
        (rule == WithoutCertificate::kRefuse ? asio::ssl::verify_fail_if_no_peer_cert : 0));
  }
  return context;
} catch (const boost::system::system_error& error) {
  throw Error(ErrorCode::kInvalidArgument, "OpenSSL refuses the TLS files: {}.",
              error.code().message());
}

// Sets the address's port, if that was 0. Throws kUnavailable, which names the setting.
inline tcp::acceptor Listen(asio::io_context& io, config::ListenAddress& address,
                            std::string_view setting) try {
  std::string host = address.host;
  if (host.starts_with('[')) host = host.substr(1, host.size() - 2);
  tcp::acceptor acceptor(
      io, tcp::resolver(io)
              .resolve(host, std::to_string(address.port), tcp::resolver::numeric_service)
              ->endpoint());
  address.port = acceptor.local_endpoint().port();
  return acceptor;
} catch (const boost::system::system_error& error) {
  throw Error(ErrorCode::kUnavailable,
              "Cannot listen on {}: {}. Free that address, or choose another with {}.",
              address.ToString(), error.code().message(), setting);
}

// HOST:PORT.
inline std::string TextOf(const tcp::endpoint& endpoint) {
  std::ostringstream text;
  text << endpoint;
  return text.str();
}

// It calls `run(io)` until `io` stops or has no work.
std::jthread StartThread(asio::io_context& io, const char* name, auto run) {
  std::jthread thread([&io, name, run] {
    while (!io.stopped()) {
      try {
        run(io);
      } catch (...) {
        LogError(fmt::format("The thread {} met a failure: {}", name, CurrentError().what()));
      }
    }
  });
  pthread_setname_np(thread.native_handle(), name);
  return thread;
}

}  // namespace nexus::listening

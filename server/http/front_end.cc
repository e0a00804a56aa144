// The only file that includes Asio and Beast, which are slow to compile.
#include "server/http/front_end.h"

#include <pthread.h>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/detached.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/redirect_error.hpp>
#include <boost/asio/ssl.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>
#include <list>
#include <sstream>

#include "server/http/pages.h"
#include "storage/base/log.h"

namespace nexus::http {
namespace {

namespace asio = boost::asio;
namespace wire = boost::beast::http;
using asio::use_awaitable;
using asio::ip::tcp;
using Clock = std::chrono::steady_clock;

// A connection carries one request, which has no body.
constexpr size_t kMaxConnections = 128;
constexpr uint32_t kMaxHeaderBytes = 8192;
constexpr std::chrono::seconds kMaxConnectionTime{10};

struct Connection {
  tcp::socket socket;
  Clock::time_point deadline = Clock::now() + kMaxConnectionTime;
};

asio::ssl::context MakeContext(const config::TlsIdentity& tls) {
  asio::ssl::context context(asio::ssl::context::tls_server);
  SSL_CTX_set_min_proto_version(context.native_handle(), TLS1_2_VERSION);
  // Without resumption, every connection's certificate is its own handshake's.
  SSL_CTX_set_session_cache_mode(context.native_handle(), SSL_SESS_CACHE_OFF);
  SSL_CTX_set_options(context.native_handle(), SSL_OP_NO_TICKET);
  SSL_CTX_set_num_tickets(context.native_handle(), 0);
  context.use_certificate_chain(asio::buffer(tls.certificate_chain));
  context.use_private_key(asio::buffer(tls.private_key), asio::ssl::context::pem);
  if (!tls.client_authorities.empty()) {
    context.add_certificate_authority(asio::buffer(tls.client_authorities));
    // A bad certificate fails the handshake. None is let in, as health probes have none.
    context.set_verify_mode(asio::ssl::verify_peer);
  }
  return context;
}

std::string Serialize(const Page& page, bool with_body) {
  wire::response<wire::empty_body> response(static_cast<wire::status>(page.status), 11);
  response.set(wire::field::content_type, page.content_type);
  response.set(wire::field::cache_control, "no-store");
  response.set("X-Content-Type-Options", "nosniff");
  if (page.status == 401) response.set(wire::field::www_authenticate, "Bearer");
  if (page.status == 405) response.set(wire::field::allow, "GET, HEAD");
  response.keep_alive(false);
  response.content_length(page.body.size());
  std::ostringstream text;
  text << response.base() << (with_body ? page.body : "");
  return text.str();
}

std::string PeerOf(const tcp::socket& socket) {
  std::ostringstream text;
  text << socket.remote_endpoint();
  return text.str();
}

}  // namespace

// All but its construction and destruction happens on its one thread.
class FrontEnd::Listener {
 public:
  Listener(Pages& pages, const config::ListenAddress& address,
           const std::optional<config::TlsIdentity>& tls)
      : pages_(pages), wants_certificates_(tls && !tls->client_authorities.empty()) {
    if (tls) tls_.emplace(MakeContext(*tls));
    std::string host = address.host;
    if (host.starts_with('[')) host = host.substr(1, host.size() - 2);
    acceptor_ = tcp::acceptor(
        io_, tcp::resolver(io_)
                 .resolve(host, std::to_string(address.port), tcp::resolver::numeric_service)
                 ->endpoint());
    port_ = acceptor_.local_endpoint().port();
    asio::co_spawn(io_, Accept(), asio::detached);
    asio::co_spawn(io_, CutOffLateConnections(), asio::detached);
    thread_ = std::jthread([this] { Run(); });
    pthread_setname_np(thread_.native_handle(), "nexus-http");
  }

  ~Listener() { io_.stop(); }

  uint16_t port() const { return port_; }

 private:
  void Run() {
    while (!io_.stopped()) {
      try {
        io_.run();
      } catch (...) {
        LogError(fmt::format("HTTP failed: {}", CurrentError().what()));
      }
    }
  }

  asio::awaitable<void> Accept() {
    asio::steady_timer pause(io_);
    for (;;) {
      try {
        tcp::socket socket = co_await acceptor_.async_accept(use_awaitable);
        // The oldest goes, so that idle connections cannot keep a health probe out.
        if (connections_.size() == kMaxConnections) CutOffOldest();
        const auto connection = std::make_shared<Connection>(Connection{std::move(socket)});
        connections_.push_back(connection);
        asio::co_spawn(io_, Serve(connection), [this, connection](const std::exception_ptr&) {
          connections_.remove(connection);
        });
        continue;
      } catch (const std::exception&) {
        // Out of descriptors or memory, which may pass.
      }
      pause.expires_after(std::chrono::milliseconds(100));
      co_await pause.async_wait(use_awaitable);
    }
  }

  asio::awaitable<void> CutOffLateConnections() {
    for (asio::steady_timer tick(io_);;) {
      tick.expires_after(std::chrono::seconds(1));
      co_await tick.async_wait(use_awaitable);
      while (!connections_.empty() && connections_.front()->deadline < Clock::now()) CutOffOldest();
    }
  }

  void CutOffOldest() {
    boost::system::error_code ignored;
    connections_.front()->socket.close(ignored);
    connections_.pop_front();
  }

  // Any failure just ends the connection.
  asio::awaitable<void> Serve(std::shared_ptr<Connection> connection) {
    tcp::socket& socket = connection->socket;
    const std::string peer = PeerOf(socket);
    if (tls_) {
      asio::ssl::stream<tcp::socket&> stream(socket, *tls_);
      co_await stream.async_handshake(asio::ssl::stream_base::server, use_awaitable);
      const bool lacks_certificate =
          wants_certificates_ && SSL_get0_peer_certificate(stream.native_handle()) == nullptr;
      co_await Exchange(stream, peer, lacks_certificate);
      co_await stream.async_shutdown(use_awaitable);
    } else {
      co_await Exchange(socket, peer, false);
      // Closing with bytes unread would reset the connection, and might lose the answer.
      socket.shutdown(tcp::socket::shutdown_send);
      for (char unread[4096];;)
        co_await socket.async_read_some(asio::buffer(unread), use_awaitable);
    }
  }

  template <typename Stream>
  asio::awaitable<void> Exchange(Stream& stream, const std::string& peer, bool lacks_certificate) {
    boost::beast::flat_buffer buffer(2 * kMaxHeaderBytes);
    wire::request_parser<wire::empty_body> parser;
    parser.header_limit(kMaxHeaderBytes);
    boost::system::error_code fault;
    auto noting_fault = asio::redirect_error(use_awaitable, fault);
    co_await wire::async_read_header(stream, buffer, parser, noting_fault);
    const auto& request = parser.get();
    Page page{400, "The request is not HTTP/1.1, or it has a body.\n"};
    if (fault == wire::error::header_limit) {
      page = {431, fmt::format("The request's header is longer than {} bytes.\n", kMaxHeaderBytes)};
    } else if (!fault && parser.is_done()) {
      page = pages_.Answer({request.method_string(), request.target(),
                            request[wire::field::authorization], peer, lacks_certificate});
    }
    const std::string bytes = Serialize(page, request.method() != wire::verb::head);
    co_await asio::async_write(stream, asio::buffer(bytes), use_awaitable);
  }

  Pages& pages_;
  const bool wants_certificates_;
  std::optional<asio::ssl::context> tls_;
  asio::io_context io_{1};
  tcp::acceptor acceptor_{io_};
  uint16_t port_ = 0;
  std::list<std::shared_ptr<Connection>> connections_;  // Oldest first.
  std::jthread thread_;
};

FrontEnd::FrontEnd(Pages& pages, const config::ListenAddress& address,
                   const std::optional<config::TlsIdentity>& tls)
    : address_(address) {
  try {
    listener_ = std::make_unique<Listener>(pages, address, tls);
  } catch (const boost::system::system_error& error) {
    if (error.code().category() == asio::error::get_ssl_category()) {
      throw Error(ErrorCode::kInvalidArgument, "OpenSSL refuses the TLS files: {}.",
                  error.code().message());
    }
    throw Error(ErrorCode::kUnavailable,
                "Cannot listen on {}: {}. Free that address, or choose another with http_listen.",
                address.ToString(), error.code().message());
  }
  address_.port = listener_->port();
}

FrontEnd::~FrontEnd() = default;

}  // namespace nexus::http

// The only file here that includes Asio and Beast, which are slow to compile.
#include "server/http/front_end.h"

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
#include "server/listening.h"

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

}  // namespace

// All but its construction and destruction happens on its one thread.
class FrontEnd::Listener {
 public:
  // A client without a certificate is let in, as health probes have none.
  Listener(Pages& pages, config::ListenAddress& address,
           const std::optional<config::TlsIdentity>& tls)
      : pages_(pages),
        wants_certificates_(tls && !tls->client_authorities.empty()),
        tls_(listening::MakeTlsContext(tls, listening::WithoutCertificate::kLetIn)),
        acceptor_(listening::Listen(io_, address, "http_listen")) {
    asio::co_spawn(io_, Accept(), asio::detached);
    asio::co_spawn(io_, CutOffLateConnections(), asio::detached);
    thread_ = listening::StartThread(io_, "nexus-http", [](asio::io_context& io) { io.run(); });
  }

  ~Listener() { io_.stop(); }

 private:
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
    const std::string peer = listening::TextOf(socket.remote_endpoint());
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
  tcp::acceptor acceptor_;
  std::list<std::shared_ptr<Connection>> connections_;  // Oldest first.
  std::jthread thread_;
};

FrontEnd::FrontEnd(Pages& pages, const config::ListenAddress& address,
                   const std::optional<config::TlsIdentity>& tls)
    : address_(address), listener_(std::make_unique<Listener>(pages, address_, tls)) {}

FrontEnd::~FrontEnd() = default;

}  // namespace nexus::http

// The only file here that includes Asio and Beast, which are slow to compile.
#include "server/http/front_end.h"

#include <absl/cleanup/cleanup.h>
#include <poll.h>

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

// A connection carries one request. These limits are on those that wait for their client; the
// service has its own on those that wait for it.
constexpr size_t kMaxWaitingConnections = 128;
// For a request's head and small body together, and then for each piece of a body or an answer.
constexpr std::chrono::seconds kPatience{10};
constexpr size_t kPieceBytes = size_t{64} << 10;
constexpr uint32_t kMaxHeaderBytes = 8192;

// The console needs nothing from elsewhere, and no other page may frame it. Its editor and its
// graphs set styles.
constexpr char kContentPolicy[] =
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' "
    "data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

struct Connection {
  explicit Connection(tcp::socket accepted) : socket(std::move(accepted)) {}

  bool waits_for_client() const { return deadline != Clock::time_point::max(); }
  void WaitForClient() { deadline = Clock::now() + kPatience; }

  bool HasClientLeft() {
    pollfd state{socket.native_handle(), POLLRDHUP};
    return poll(&state, 1, 0) > 0;
  }

  void CutOff() {
    boost::system::error_code ignored;
    socket.close(ignored);
    bell.cancel();
  }

  tcp::socket socket;
  asio::steady_timer bell{socket.get_executor()};  // Cancelled when the exchange has work.
  Clock::time_point deadline = Clock::now() + kPatience;
};

// Without a length, the body ends when the connection does.
std::string HeadOf(const Page& page, bool is_whole) {
  wire::response<wire::empty_body> response(static_cast<wire::status>(page.status), 11);
  response.set(wire::field::content_type, page.content_type);
  response.set(wire::field::cache_control, "no-store");
  response.set("X-Content-Type-Options", "nosniff");
  response.set("Content-Security-Policy", kContentPolicy);
  response.set("Cross-Origin-Resource-Policy", "same-origin");
  if (page.status == 401) response.set(wire::field::www_authenticate, "Bearer");
  if (page.status == 405) response.set(wire::field::allow, page.allowed_methods);
  response.keep_alive(false);
  if (is_whole) response.content_length(page.body.size());
  std::ostringstream text;
  text << response.base();
  return text.str();
}

// Reads one request and writes its answer. Any failure just ends the connection.
template <typename Stream>
class Conversation {
 public:
  Conversation(Stream& stream, const std::shared_ptr<Connection>& connection)
      : stream_(stream), connection_(connection) {
    parser_.header_limit(kMaxHeaderBytes);
    parser_.body_limit(UINT64_MAX);
  }

  asio::awaitable<void> Run(Pages& pages, bool lacks_certificate) {
    boost::system::error_code fault;
    auto noting_fault = asio::redirect_error(use_awaitable, fault);
    co_await wire::async_read_header(stream_, buffer_, parser_, noting_fault);
    if (fault) {
      Page page{400, "The request is not HTTP/1.1.\n"};
      if (fault == wire::error::header_limit) {
        page = {431,
                fmt::format("The request's header is longer than {} bytes.\n", kMaxHeaderBytes)};
      }
      co_await Send(page, true);
      co_return;
    }
    RequestHead head = ReadHead(lacks_certificate);
    // A large body is read only for a caller who has been let in.
    std::optional<std::string> body;
    if (!parser_.chunked() && parser_.content_length().value_or(0) <= service::kSmallMessageBytes) {
      body = co_await ReadBody(service::kSmallMessageBytes, false);
    }
    const auto exchange = std::make_shared<Exchange>(std::move(head), std::move(body), MakeWaker());
    const absl::Cleanup stop = [&exchange] { exchange->NoteClientLeft(); };
    pages.Answer(exchange);
    co_await DoWorkOf(*exchange);
  }

 private:
  RequestHead ReadHead(bool lacks_certificate) const {
    const auto& request = parser_.get();
    const std::string_view target = request.target();
    return {.method = request.method_string(),
            .path = std::string(target.substr(0, target.find('?'))),
            .host = request[wire::field::host],
            .origin = request[wire::field::origin],
            .fetch_site = request["Sec-Fetch-Site"],
            .authorization = request[wire::field::authorization],
            .content_type = request[wire::field::content_type],
            .peer = listening::TextOf(connection_->socket.remote_endpoint()),
            .has_body = !parser_.is_done(),
            .lacks_certificate = lacks_certificate};
  }

  std::function<void()> MakeWaker() const {
    return [executor = connection_->socket.get_executor(), weak = std::weak_ptr(connection_)] {
      asio::post(executor, [weak] {
        if (const auto connection = weak.lock()) connection->bell.cancel();
      });
    };
  }

  asio::awaitable<void> DoWorkOf(Exchange& exchange) {
    boost::system::error_code rung;
    auto ignoring_fault = asio::redirect_error(use_awaitable, rung);
    while (connection_->socket.is_open()) {
      const Exchange::Work work = exchange.Take();
      if (work.page) {
        co_await Send(*work.page, work.is_last);
        if (work.is_last) break;
        exchange.NoteSent();
      } else if (work.body_limit) {
        connection_->WaitForClient();
        exchange.GiveBody(co_await ReadBody(*work.body_limit, true));
      } else {
        connection_->deadline = Clock::time_point::max();
        connection_->bell.expires_at(Clock::time_point::max());
        co_await connection_->bell.async_wait(ignoring_fault);
      }
    }
  }

  // Nothing if it is past the limit.
  asio::awaitable<std::optional<std::string>> ReadBody(uint64_t limit, bool may_take_long) {
    if (parser_.content_length().value_or(0) > limit) co_return std::nullopt;
    if (!parser_.is_done() &&
        boost::beast::iequals(parser_.get()[wire::field::expect], "100-continue")) {
      co_await Write("HTTP/1.1 100 Continue\r\n\r\n");
    }
    std::string& body = parser_.get().body();
    for (size_t credited = 0; !parser_.is_done();) {
      co_await wire::async_read_some(stream_, buffer_, parser_, use_awaitable);
      if (body.size() > limit) co_return std::nullopt;
      if (!may_take_long || body.size() < credited + kPieceBytes) continue;
      credited = body.size();
      connection_->WaitForClient();
    }
    co_return std::move(body);
  }

  asio::awaitable<void> Send(const Page& page, bool is_last) {
    if (!std::exchange(has_sent_head_, true)) {
      const std::string head = HeadOf(page, is_last);
      co_await Write(head);
    }
    if (parser_.get().method() != wire::verb::head) co_await Write(page.body);
  }

  asio::awaitable<void> Write(std::string_view bytes) {
    while (!bytes.empty()) {
      connection_->WaitForClient();
      const auto piece = asio::buffer(bytes.substr(0, kPieceBytes));
      bytes.remove_prefix(co_await asio::async_write(stream_, piece, use_awaitable));
    }
  }

  Stream& stream_;
  const std::shared_ptr<Connection>& connection_;
  boost::beast::flat_buffer buffer_{kPieceBytes};
  wire::request_parser<wire::string_body> parser_;
  bool has_sent_head_ = false;
};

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
        socket.set_option(tcp::no_delay(true));
        MakeRoom();
        const auto connection = std::make_shared<Connection>(std::move(socket));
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
      std::erase_if(connections_, [](const std::shared_ptr<Connection>& connection) {
        const bool is_over = connection->waits_for_client() ? connection->deadline < Clock::now()
                                                            : connection->HasClientLeft();
        if (is_over) connection->CutOff();
        return is_over;
      });
    }
  }

  // The oldest goes, so that idle connections cannot keep a health probe out.
  void MakeRoom() {
    const auto waits = [](const auto& connection) { return connection->waits_for_client(); };
    if (std::cmp_less(std::ranges::count_if(connections_, waits), kMaxWaitingConnections)) return;
    const auto oldest = std::ranges::find_if(connections_, waits);
    (*oldest)->CutOff();
    connections_.erase(oldest);
  }

  asio::awaitable<void> Serve(std::shared_ptr<Connection> connection) {
    tcp::socket& socket = connection->socket;
    if (tls_) {
      asio::ssl::stream<tcp::socket&> stream(socket, *tls_);
      co_await stream.async_handshake(asio::ssl::stream_base::server, use_awaitable);
      const bool lacks_certificate =
          wants_certificates_ && SSL_get0_peer_certificate(stream.native_handle()) == nullptr;
      Conversation conversation(stream, connection);
      co_await conversation.Run(pages_, lacks_certificate);
      co_await stream.async_shutdown(use_awaitable);
    } else {
      Conversation conversation(socket, connection);
      co_await conversation.Run(pages_, false);
      // Closing with bytes unread would reset the connection, and might lose the answer.
      socket.shutdown(tcp::socket::shutdown_send);
      for (char unread[4096];;)
        co_await socket.async_read_some(asio::buffer(unread), use_awaitable);
    }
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

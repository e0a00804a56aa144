#include "server/http/front_end.h"

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/detached.hpp>
#include <unordered_set>

#include "server/http/connection_loop.h"

namespace nexus::http {

// But for its construction, its destruction and Accept, all happens on its one thread.
class FrontEnd::Parts {
 public:
  Parts(Pages& pages, const config::Settings& settings, net::Connections& connections,
        const net::Certificates& certificates)
      : pages_(pages),
        certificates_(certificates),
        timing_{settings.idle_http_timeout, settings.heartbeat_interval},
        listener_(connections, net::Protocol::kHttp, settings.http_listen.value()) {
    asio::co_spawn(io_, CutOffLateConnections(), asio::detached);
    thread_ = listening::StartThread(io_, "nexus-http", [](asio::io_context& io) { io.run(); });
    listener_.Start([this](net::Accepted accepted) { Accept(std::move(accepted)); });
  }

  ~Parts() {
    listener_.Stop();
    io_.stop();
  }

  const config::ListenAddress& address() const { return listener_.address(); }

 private:
  void Accept(net::Accepted accepted) {
    const auto connection = std::make_shared<Connection>(io_, std::move(accepted));
    connection->slot->OnEviction([this, weak = std::weak_ptr(connection)] {
      asio::post(io_, [weak] {
        if (const auto evicted = weak.lock()) evicted->CutOff();
      });
    });
    asio::co_spawn(io_, Serve(connection), [this, connection](const std::exception_ptr&) {
      connection->CutOff();
      connections_.erase(connection);
    });
  }

  asio::awaitable<void> CutOffLateConnections() {
    for (asio::steady_timer tick(io_);;) {
      tick.expires_after(std::chrono::milliseconds(500));
      co_await tick.async_wait(use_awaitable);
      for (const std::shared_ptr<Connection>& connection : connections_) {
        if (connection->IsOver()) connection->CutOff();
      }
    }
  }

  asio::awaitable<void> Serve(std::shared_ptr<Connection> connection) {
    connections_.insert(connection);
    asio::ip::tcp::socket& socket = connection->socket;
    if (certificates_.is_on()) {
      // A client without a certificate is let in, as health probes have none.
      asio::ssl::stream<asio::ip::tcp::socket&> stream(
          socket, certificates_.NewSession(net::WithoutCertificate::kLetIn));
      co_await stream.async_handshake(asio::ssl::stream_base::server, use_awaitable);
      connection->lacks_certificate = certificates_.asks_clients() &&
                                      SSL_get0_peer_certificate(stream.native_handle()) == nullptr;
      ConnectionLoop conversation(stream, connection, pages_, timing_);
      co_await conversation.Run();
      boost::system::error_code unread_body;
      auto ignoring_fault = asio::redirect_error(use_awaitable, unread_body);
      co_await stream.async_shutdown(ignoring_fault);
    } else {
      ConnectionLoop conversation(socket, connection, pages_, timing_);
      co_await conversation.Run();
    }
    // Closing with bytes unread would reset the connection, and might lose the answer.
    socket.shutdown(asio::socket_base::shutdown_send);
    for (char unread[4096];;) co_await socket.async_read_some(asio::buffer(unread), use_awaitable);
  }

  Pages& pages_;
  const net::Certificates& certificates_;
  const Timing timing_;
  asio::io_context io_{1};
  std::unordered_set<std::shared_ptr<Connection>> connections_;
  net::Listener listener_;
  std::jthread thread_;
};

FrontEnd::FrontEnd(Pages& pages, const config::Settings& settings, net::Connections& connections,
                   const net::Certificates& certificates)
    : parts_(std::make_unique<Parts>(pages, settings, connections, certificates)) {}

FrontEnd::~FrontEnd() = default;

const config::ListenAddress& FrontEnd::address() const { return parts_->address(); }

}  // namespace nexus::http

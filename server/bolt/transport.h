// A connection's bytes, with or without TLS. Only front_end.cc includes it, as Asio and Beast are
// slow to compile.
#pragma once

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <boost/beast/websocket/stream.hpp>

namespace nexus::bolt {

using Executor = boost::asio::io_context::executor_type;
using Socket = boost::asio::basic_stream_socket<boost::asio::ip::tcp, Executor>;

// One of Asio's streams, so that a WebSocket can lie on it.
struct Transport {
  using executor_type = Executor;

  explicit Transport(const Executor& loop) : socket(loop) {}

  Executor get_executor() { return socket.get_executor(); }

  template <typename Buffers, typename Handler>
  void async_read_some(const Buffers& buffers, Handler&& handler) {
    tls ? tls->async_read_some(buffers, std::forward<Handler>(handler))
        : socket.async_read_some(buffers, std::forward<Handler>(handler));
  }

  template <typename Buffers, typename Handler>
  void async_write_some(const Buffers& buffers, Handler&& handler) {
    tls ? tls->async_write_some(buffers, std::forward<Handler>(handler))
        : socket.async_write_some(buffers, std::forward<Handler>(handler));
  }

  Socket socket;
  std::optional<boost::asio::ssl::stream<Socket&>> tls;
};

// Beast finds these two by their names.
inline void beast_close_socket(Transport& transport) {
  boost::system::error_code ignored;
  transport.socket.close(ignored);
}

template <typename Handler>
void async_teardown(boost::beast::role_type role, Transport& transport, Handler&& handler) {
  boost::beast::websocket::async_teardown(role, transport.socket, std::forward<Handler>(handler));
}

using WebSocket = boost::beast::websocket::stream<Transport&, /*deflateSupported=*/false>;

}  // namespace nexus::bolt

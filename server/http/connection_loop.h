// The requests of one HTTP connection. Only front_end.cc includes it, as Asio and Beast are slow to
// compile. Everything here happens on the front end's one thread.
#pragma once

#include <absl/cleanup/cleanup.h>
#include <poll.h>

#include <boost/asio/post.hpp>
#include <boost/asio/redirect_error.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>

#include "server/http/messages/framing.h"
#include "server/http/pages.h"
#include "server/net/asio_threads.h"
#include "server/service/message_memory.h"

namespace nexus::http {

namespace asio = boost::asio;
namespace wire = boost::beast::http;
using asio::use_awaitable;

// For a request's head and small body together, and then for each piece of a body or an answer.
inline constexpr std::chrono::seconds kPatience{10};
inline constexpr size_t kPieceBytes = size_t{64} << 10;
inline constexpr uint32_t kMaxHeaderBytes = 8192;

struct Connection {
  using Clock = std::chrono::steady_clock;

  Connection(asio::io_context& io, net::Accepted accepted)
      : peer(std::move(accepted.peer)), slot(std::move(accepted.slot)), socket(io) {
    listening::Adopt(accepted, socket);
  }

  void WaitForClient(Clock::duration time = kPatience) { deadline = Clock::now() + time; }
  void WaitForServer() { deadline = Clock::time_point::max(); }

  // Whether the client is late, or has left while the server works.
  bool IsOver() {
    if (deadline != Clock::time_point::max()) return deadline < Clock::now();
    pollfd state{socket.native_handle(), POLLRDHUP};
    return poll(&state, 1, 0) > 0;
  }

  void CutOff() {
    boost::system::error_code ignored;
    socket.close(ignored);
    slot->Release();
    wake_timer.cancel();
  }

  const std::string peer;
  const std::shared_ptr<net::Connections::Slot> slot;
  asio::ip::tcp::socket socket;
  asio::steady_timer wake_timer{socket.get_executor()};  // Cancelled when the exchange has work.
  Clock::time_point deadline = Clock::now() + kPatience;
  bool lacks_certificate = false;
};

struct Timing {
  std::chrono::milliseconds idle_timeout;
  std::chrono::milliseconds heartbeat_interval;
};

// Reads requests and writes their answers, one at a time and in order. A failure of the stream is
// thrown.
template <typename Stream>
class ConnectionLoop {
 public:
  ConnectionLoop(Stream& stream, const std::shared_ptr<Connection>& connection, Pages& pages,
                 const Timing& timing)
      : stream_(stream), connection_(connection), pages_(pages), timing_(timing) {}

  // Returns after the last answer.
  asio::awaitable<void> Run() {
    for (;;) {
      co_await AwaitRequest();
      co_await AnswerRequest();
      connection_->slot->Offer();
      if (!framing_.value().keeps_alive) co_return;
      connection_->WaitForClient(timing_.idle_timeout);
      // A client that sends requests ahead must not keep the others waiting.
      if (buffer_.size() > 0) co_await asio::post(stream_.get_executor(), use_awaitable);
    }
  }

 private:
  // Some clients send an empty line after a body, which is no request.
  asio::awaitable<void> AwaitRequest() {
    constexpr size_t kFirstReadBytes = 2048;
    for (;;) {
      const std::string_view bytes(static_cast<const char*>(buffer_.data().data()), buffer_.size());
      buffer_.consume(std::min(bytes.size(), bytes.find_first_not_of("\r\n")));
      if (buffer_.size() > 0) break;
      if (buffer_.capacity() > kFirstReadBytes) buffer_.shrink_to_fit();
      const size_t size =
          co_await stream_.async_read_some(buffer_.prepare(kFirstReadBytes), use_awaitable);
      buffer_.commit(size);
    }
    connection_->WaitForClient();
    connection_->slot->Offer();
  }

  asio::awaitable<void> AnswerRequest() {
    parser_.emplace();
    parser_->header_limit(kMaxHeaderBytes);
    parser_->body_limit(UINT64_MAX);
    framing_.reset();
    fault_.clear();
    is_refused_ = has_sent_continue_ = false;
    heartbeat_.clear();
    auto noting_fault = asio::redirect_error(use_awaitable, fault_);
    co_await wire::async_read_header(stream_, buffer_, *parser_, noting_fault);
    RequestHead head;
    std::optional<Page> refusal = ReadHead(head);
    // A large body is read only for a caller who has been let in.
    std::optional<std::string> body;
    if (!refusal) body = co_await ReadBody(service::kSmallMessageBytes, false);
    if (!refusal && fault_) refusal = BrokenBody();
    if (refusal) {
      is_refused_ = true;
      co_await Send(*refusal, true);
      co_return;
    }
    if (body) head.has_body = !body->empty();
    const auto exchange = std::make_shared<Exchange>(std::move(head), std::move(body), MakeWaker(),
                                                     connection_->slot);
    const absl::Cleanup stop = [&exchange] { exchange->NoteClientLeft(); };
    pages_.Answer(exchange);
    co_await DoWorkOf(*exchange);
  }

  // Returns the refusal, if the request cannot be served or its end cannot be found.
  std::optional<Page> ReadHead(RequestHead& head) const {
    if (fault_ == wire::error::header_limit) {
      return Page{431,
                  fmt::format("The request's header is longer than {} bytes.\n", kMaxHeaderBytes)};
    }
    if (fault_) return Page{400, "The request is not HTTP/1.1.\n"};
    const auto& request = parser_->get();
    head = {.method = request.method_string(),
            .host = request[wire::field::host],
            .origin = request[wire::field::origin],
            .fetch_site = request["Sec-Fetch-Site"],
            .authorization = request[wire::field::authorization],
            .content_type = request[wire::field::content_type],
            .accept = request[wire::field::accept],
            .accept_encoding = request[wire::field::accept_encoding],
            .if_none_match = request[wire::field::if_none_match],
            .database = request["Nexus-Database"],
            .peer = connection_->peer,
            .has_body = !parser_->is_done(),
            .lacks_certificate = connection_->lacks_certificate};
    if (request.count(wire::field::host) > 1 || !ReadTarget(request.target(), head))
      return Page{400, "The request must name one host.\n"};
    if (const size_t encodings = request.count(wire::field::transfer_encoding); encodings > 0) {
      if (request.version() == 10 || request.count(wire::field::content_length) > 0)
        return Page{400, "Transfer-Encoding needs HTTP/1.1, and no Content-Length.\n"};
      if (encodings > 1 || !Has(wire::field::transfer_encoding, "chunked"))
        return Page{501, "The only Transfer-Encoding that this server reads is chunked.\n"};
    }
    if (request.count(wire::field::expect) > 0 && !Has(wire::field::expect, "100-continue"))
      return Page{417, "The only expectation that this server meets is 100-continue.\n"};
    return std::nullopt;
  }

  bool Has(wire::field field, std::string_view value) const {
    return boost::beast::iequals(parser_->get()[field], value);
  }

  static Page BrokenBody() {
    return {400, "The request's body breaks off, or is badly chunked.\n"};
  }

  std::function<void()> MakeWaker() const {
    return [executor = connection_->socket.get_executor(), weak = std::weak_ptr(connection_)] {
      asio::post(executor, [weak] {
        if (const auto connection = weak.lock()) connection->wake_timer.cancel();
      });
    };
  }

  asio::awaitable<void> DoWorkOf(Exchange& exchange) {
    boost::system::error_code rung;
    auto noting_ring = asio::redirect_error(use_awaitable, rung);
    for (;;) {
      if (!connection_->socket.is_open())
        throw boost::system::system_error(asio::error::operation_aborted);
      Exchange::Work work = exchange.Take();
      if (work.page) {
        co_await Send(*work.page, work.is_last);
        if (work.is_last) co_return;
        heartbeat_ = std::move(work.page->heartbeat);
        exchange.NoteSent();
      } else if (work.body_limit) {
        connection_->WaitForClient();
        std::optional<std::string> body = co_await ReadBody(*work.body_limit, true);
        if (fault_) break;
        std::exchange(lacks_memory_, false) ? exchange.NoteOutOfMemory()
                                            : exchange.GiveBody(std::move(body));
      } else {
        connection_->WaitForServer();
        connection_->wake_timer.expires_at(heartbeat_.empty()
                                               ? Connection::Clock::time_point::max()
                                               : last_sent_ + timing_.heartbeat_interval);
        co_await connection_->wake_timer.async_wait(noting_ring);
        if (rung) continue;
        const Page beat{.body = heartbeat_};
        co_await Send(beat, false);
      }
    }
    const Page refusal = BrokenBody();
    co_await Send(refusal, true);
  }

  // Nothing after a fault, or if it is past the limit. It may then go on under a higher one.
  asio::awaitable<std::optional<std::string>> ReadBody(uint64_t limit, bool may_take_long) {
    if (parser_->content_length().value_or(0) > limit) co_return std::nullopt;
    if (!parser_->is_done() && parser_->get().version() > 10 &&
        Has(wire::field::expect, "100-continue") && !std::exchange(has_sent_continue_, true)) {
      co_await Write("HTTP/1.1 100 Continue\r\n\r\n");
    }
    auto noting_fault = asio::redirect_error(use_awaitable, fault_);
    std::string& body = parser_->get().body();
    // Beast reads no more at a time than its buffer has room for.
    if (may_take_long) buffer_.reserve(kPieceBytes);
    for (size_t credited = 0; body.size() <= limit;) {
      if (parser_->is_done()) co_return std::move(body);
      co_await wire::async_read_some(stream_, buffer_, *parser_, noting_fault);
      if (fault_) break;
      if (!may_take_long || body.size() < credited + kPieceBytes) continue;
      credited = body.size();
      connection_->WaitForClient();
      if (service::HasMemoryFor(body.size())) continue;
      lacks_memory_ = true;
      std::string().swap(body);
      break;
    }
    co_return std::nullopt;
  }

  asio::awaitable<void> Send(const Page& page, bool is_last) {
    std::string bytes;
    if (!framing_) {
      const bool is_old = parser_->get().version() == 10;
      // After a body that was not read to its end, there is no telling where a request begins.
      const bool keeps_alive = !is_refused_ && !fault_ && parser_->is_done() &&
                               parser_->keep_alive() && (is_last || !is_old);
      bytes = HeadOf(page, framing_.emplace(Framing{is_last, is_old, keeps_alive}));
    }
    std::string_view rest =
        parser_->get().method() == wire::verb::head ? std::string_view() : page.body;
    do {
      const std::string_view piece = rest.substr(0, kPieceBytes);
      rest.remove_prefix(piece.size());
      AppendBody(piece, is_last && rest.empty(), *framing_, bytes);
      co_await Write(bytes);
      bytes.clear();
    } while (!rest.empty());
    last_sent_ = Connection::Clock::now();
  }

  asio::awaitable<void> Write(std::string_view bytes) {
    connection_->WaitForClient();
    co_await asio::async_write(stream_, asio::buffer(bytes), use_awaitable);
  }

  Stream& stream_;
  const std::shared_ptr<Connection>& connection_;
  Pages& pages_;
  const Timing& timing_;
  boost::beast::flat_buffer buffer_{kPieceBytes};

  // Of the request under way.
  std::optional<wire::request_parser<wire::string_body>> parser_;
  boost::system::error_code fault_;
  bool lacks_memory_ = false;  // For the body that ReadBody has given up on.
  bool is_refused_ = false;
  bool has_sent_continue_ = false;
  std::optional<Framing> framing_;  // Once the answer's head has been made.
  std::string heartbeat_;
  Connection::Clock::time_point last_sent_;
};

}  // namespace nexus::http

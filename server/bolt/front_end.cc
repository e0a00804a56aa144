// The only file here that includes Asio, which is slow to compile.
#include "server/bolt/front_end.h"

#include <boost/asio/dispatch.hpp>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <condition_variable>
#include <map>
#include <sstream>

#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/parser.hpp>
#include "base/machine.h"
#include "base/mutex.h"
#include "server/bolt/session.h"
#include "server/bolt/transport.h"
#include "server/net/asio_threads.h"
#include "server/net/site_check.h"

namespace nexus::bolt {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using Fault = boost::system::error_code;

// Long enough for a login that is throttled.
constexpr std::chrono::seconds kTimeToLogIn{40};
// For the client to read a last failure.
constexpr std::chrono::seconds kTimeToLeave{2};

class Connection;

// The connections that exist. Usable from any thread.
class ConnectionRegistry {
 public:
  // Lists a connection for as long as it lives.
  class Entry {
   public:
    Entry(ConnectionRegistry& registry, uint64_t number) : registry_(registry), number_(number) {}
    Entry(const Entry&) = delete;
    Entry& operator=(const Entry&) = delete;
    ~Entry() {
      const MutexLock lock(registry_.mutex_);
      registry_.connections_.erase(number_);
      registry_.left_.notify_all();
    }

    void Fill(const std::shared_ptr<Connection>& connection) {
      const MutexLock lock(registry_.mutex_);
      registry_.connections_[number_] = connection;
    }

   private:
    ConnectionRegistry& registry_;
    const uint64_t number_;
  };

  std::vector<std::weak_ptr<Connection>> List() const {
    std::vector<std::weak_ptr<Connection>> all;
    const MutexLock lock(mutex_);
    all.reserve(connections_.size());
    for (const auto& [number, connection] : connections_) all.push_back(connection);
    return all;
  }

  void AwaitNone() {
    MutexLock lock(mutex_);
    left_.wait(lock, [this]() NEXUS_REQUIRES(mutex_) { return connections_.empty(); });
  }

 private:
  mutable Mutex mutex_;
  std::condition_variable left_;
  std::map<uint64_t, std::weak_ptr<Connection>> connections_ ABSL_GUARDED_BY(mutex_);
};

// All that touches its socket happens on the socket's thread.
class Connection final : public std::enable_shared_from_this<Connection>, Link::Owner {
 public:
  Connection(ConnectionRegistry& registry, uint64_t number, Shared& shared, const Executor& loop,
             net::Accepted accepted, const net::Certificates& certificates,
             const net::SiteCheck& site_check)
      : entry_(registry, number),
        number_(number),
        shared_(shared),
        site_check_(site_check),
        peer_(std::move(accepted.peer)),
        slot_(std::move(accepted.slot)),
        transport_(loop) {
    listening::Adopt(accepted, socket_);
    if (certificates.is_on())
      transport_.tls.emplace(socket_, certificates.NewSession(net::WithoutCertificate::kRefuse));
  }

  // These two are for any thread.

  void Open() {
    entry_.Fill(shared_from_this());
    slot_->OnEviction([weak = weak_from_this()] {
      if (const std::shared_ptr<Connection> connection = weak.lock()) connection->CutOff();
    });
    Post([this] { Begin(); });
  }
  void CutOff() {
    Post([this] { Close(); });
  }

 private:
  void Post(auto action) { asio::post(executor_, Guarded(std::move(action))); }

  // Keeps the connection alive until the handler has run, and ends it if that throws.
  template <typename Handler>
  struct Guard {
    template <typename... Results>
    void operator()(const Results&... results) {
      try {
        handler(results...);
      } catch (const std::exception&) {
        connection->Close();
      }
    }
    std::shared_ptr<Connection> connection;
    Handler handler;
  };
  template <typename Handler>
  Guard<Handler> Guarded(Handler handler) {
    return {shared_from_this(), std::move(handler)};
  }

  void Begin() {
    socket_.non_blocking(true);
    CloseIn(kTimeToLogIn, /*unless_logged_in=*/true);
    if (!transport_.tls) return Read();
    transport_.tls->async_handshake(
        asio::ssl::stream_base::server,
        Guarded([this](const Fault& fault) { fault ? Close() : Read(); }));
  }

  void CloseIn(std::chrono::seconds time, bool unless_logged_in) {
    if (!socket_.is_open()) return;
    timer_.expires_after(time);
    timer_.async_wait(Guarded([this, unless_logged_in](const Fault& cancelled) {
      if (!cancelled && !(unless_logged_in && link_.is_logged_in())) Close();
    }));
  }

  void Close() {
    link_.Cut();
    Fault ignored;
    socket_.close(ignored);
    slot_->Release();
    timer_.cancel();
    paused_.reset();
  }

  void Read() {
    paused_.reset();
    auto handler = Guarded([this](const Fault& fault, size_t size) {
      if (fault) return Close();
      std::string_view bytes(incoming_.data(), size);
      if (!session_ && !web_socket_ && AsksForWebSocket(bytes)) return Upgrade(bytes);
      if (!session_) ShakeHands(bytes);
      const Link::Input next = session_ ? link_.Receive(bytes) : Link::Input::kGoOn;
      if (next == Link::Input::kGoodbye) return Close();
      next == Link::Input::kGoOn ? Read() : Pause();
    });
    web_socket_ ? web_socket_->async_read_some(asio::buffer(incoming_), std::move(handler))
                : transport_.async_read_some(asio::buffer(incoming_), std::move(handler));
  }

  bool AsksForWebSocket(std::string_view bytes) const {
    return (handshake_.empty() ? bytes : handshake_).starts_with('G');
  }

  // Gathers the HTTP request, and answers it.
  void Upgrade(std::string_view bytes) {
    namespace http = boost::beast::http;
    if ((handshake_ += bytes).size() > Link::kMaxBytesBeforeLogin) return Close();
    if (is_refused_ || handshake_.find("\r\n\r\n") == handshake_.npos) return Read();
    http::request_parser<http::empty_body> parser;
    parser.header_limit(Link::kMaxBytesBeforeLogin);
    Fault fault;
    const bool is_alone = parser.put(asio::buffer(handshake_), fault) == handshake_.size();
    const auto& request = parser.get();
    if (fault || !is_alone || !boost::beast::websocket::is_upgrade(request))
      return Refuse("400 Bad Request", "This port serves Bolt, and Bolt over WebSocket.");
    try {
      site_check_.Check({request[http::field::host], request[http::field::origin]},
                        "which the setting bolt_origins does not list");
    } catch (const Error& error) {
      return Refuse("403 Forbidden", error.what());
    }
    handshake_.clear();
    web_socket_ = std::make_unique<WebSocket>(transport_);
    web_socket_->binary(true);
    web_socket_->auto_fragment(false);
    web_socket_->read_message_max(0);  // The link bounds what is kept.
    web_socket_->async_accept(request,
                              Guarded([this](const Fault& failed) { failed ? Close() : Read(); }));
  }

  void Refuse(std::string_view status, std::string_view message) {
    is_refused_ = true;
    std::string answer = fmt::format(
        "HTTP/1.1 {}\r\nContent-Type: text/plain\r\nContent-Length: {}\r\nConnection: "
        "close\r\n\r\n{}\n",
        status, message.size() + 1, message);
    link_.Send(answer);
    link_.End();
    Read();
  }

  // With no read under way, nothing else may hold the connection.
  void Pause() {
    if (socket_.is_open()) paused_ = shared_from_this();
  }

  void ShakeHands(std::string_view& bytes) {
    const std::string_view part = bytes.substr(0, kHandshakeBytes - handshake_.size());
    handshake_ += part;
    bytes.remove_prefix(part.size());
    if (!kMagic.starts_with(std::string_view(handshake_).substr(0, kMagic.size()))) return Close();
    if (part.empty() || handshake_.size() < kHandshakeBytes) return;
    const std::optional<Dialect> dialect =
        ChooseDialect(std::string_view(handshake_).substr(kMagic.size()));
    const Dialect told = dialect.value_or(Dialect());
    std::string answer{0, 0, static_cast<char>(told.minor), static_cast<char>(told.major)};
    link_.Send(answer);
    if (!dialect) return link_.End();
    std::ostringstream own_address;
    own_address << socket_.local_endpoint();
    session_.emplace(shared_, link_, *dialect,
                     Session::Identity{number_, peer_, own_address.str()});
  }

  void Write() {
    for (;; outgoing_.clear()) {
      if (outgoing_.capacity() > 4 * Link::kCongestionBytes) outgoing_.shrink_to_fit();
      const Link::Output output = link_.TakeOutput(outgoing_);
      if (output == Link::Output::kEnded) Leave();
      if (output != Link::Output::kSome) return;
      // Most answers fit the socket's buffer, and then need no trip through the event loop.
      Fault later;
      const bool tries =
          !transport_.tls && !web_socket_ && outgoing_.size() < Link::kCongestionBytes;
      const size_t sent = tries ? socket_.write_some(asio::buffer(outgoing_), later) : 0;
      if (sent == outgoing_.size()) continue;
      auto handler = Guarded([this](const Fault& fault, size_t) {
        outgoing_.clear();
        fault ? Close() : Write();
      });
      return web_socket_ ? web_socket_->async_write(asio::buffer(outgoing_), std::move(handler))
                         : asio::async_write(transport_, asio::buffer(outgoing_) + sent,
                                             std::move(handler));
    }
  }

  // Closing with bytes unread would reset the connection, and might lose the last answer.
  void Leave() {
    Fault ignored;
    if (!web_socket_) {
      socket_.shutdown(tcp::socket::shutdown_send, ignored);
    } else if (!std::exchange(is_leaving_, true)) {
      web_socket_->async_close(boost::beast::websocket::close_code::normal,
                               Guarded([this](const Fault&) { Close(); }));
    }
    CloseIn(kTimeToLeave, /*unless_logged_in=*/false);
  }

  void StartSession() override { session_.value().Run(shared_from_this()); }
  void StartReading() override {
    Post([this] { Read(); });
  }
  void StartWriting() override {
    asio::dispatch(executor_, Guarded([this] { Write(); }));
  }
  void NoteLogin(bool is_logged_in) override {
    is_logged_in ? void(slot_->Keep()) : slot_->Offer();
  }

  ConnectionRegistry::Entry entry_;  // The last to go.
  const uint64_t number_;
  Shared& shared_;
  const net::SiteCheck& site_check_;
  const std::string peer_;
  const std::unique_ptr<net::Connections::Slot> slot_;
  Transport transport_;
  Socket& socket_ = transport_.socket;
  const Executor executor_ = socket_.get_executor();
  std::unique_ptr<WebSocket> web_socket_;
  asio::steady_timer timer_{executor_};
  std::shared_ptr<Connection> paused_;
  std::string handshake_;
  bool is_refused_ = false;
  bool is_leaving_ = false;
  std::array<char, 8192> incoming_;
  std::string outgoing_;
  Link link_{*this};
  std::optional<Session> session_;
};

// Being woken takes longer than a small query does. So while events follow each other closely, it
// looks out for the next one for a moment before it sleeps.
void RunEagerly(asio::io_context& io) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::microseconds kMoment{50};
  for (bool is_busy = false; !io.stopped();) {
    const Clock::time_point since = Clock::now();
    size_t handled = 0;
    while (is_busy && (handled = io.poll_one()) == 0 && Clock::now() - since < kMoment)
      std::this_thread::yield();
    if (handled > 0) continue;
    io.run_one();
    is_busy = Clock::now() - since < 2 * kMoment;
  }
}

// A thread, and the connections on it.
struct EventLoop {
  ~EventLoop() { io.stop(); }

  asio::io_context io{1};
  asio::executor_work_guard<Executor> waits_for_work{io.get_executor()};
  std::jthread thread = listening::StartThread(io, "nexus-bolt", RunEagerly);
};

}  // namespace

class FrontEnd::Parts {
 public:
  Parts(service::Server& server, net::Connections& connections,
        const net::Certificates& certificates)
      : shared_(server),
        site_check_(server.settings(), server.settings().bolt_listen,
                    server.settings().bolt_origins),
        loops_(UsableCores()),
        listener_(connections, net::Protocol::kBolt, server.settings().bolt_listen.value()) {
    listener_.Start([this, &certificates](net::Accepted accepted) {
      const Executor loop = loops_[++accepted_ % loops_.size()].io.get_executor();
      std::make_shared<Connection>(registry_, accepted_, shared_, loop, std::move(accepted),
                                   certificates, site_check_)
          ->Open();
    });
  }

  ~Parts() {
    listener_.Stop();
    for (const std::weak_ptr<Connection>& listed : registry_.List()) {
      if (const std::shared_ptr<Connection> connection = listed.lock()) connection->CutOff();
    }
    registry_.AwaitNone();
  }

  const config::ListenAddress& address() const { return listener_.address(); }

 private:
  Shared shared_;
  const net::SiteCheck site_check_;
  ConnectionRegistry registry_;
  std::vector<EventLoop> loops_;
  uint64_t accepted_ = 0;
  net::Listener listener_;
};

FrontEnd::FrontEnd(service::Server& server, net::Connections& connections,
                   const net::Certificates& certificates)
    : parts_(std::make_unique<Parts>(server, connections, certificates)) {}

FrontEnd::~FrontEnd() = default;

const config::ListenAddress& FrontEnd::address() const { return parts_->address(); }

}  // namespace nexus::bolt

// The only file here that includes Asio, which is slow to compile.
#include "server/bolt/front_end.h"

#include <sys/resource.h>

#include <boost/asio/dispatch.hpp>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <condition_variable>
#include <future>
#include <map>

#include "server/bolt/session.h"
#include "server/listening.h"
#include "storage/base/machine.h"

namespace nexus::bolt {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using Fault = boost::system::error_code;
using Executor = asio::io_context::executor_type;
using Socket = asio::basic_stream_socket<tcp, Executor>;

// Long enough for a login that is throttled.
constexpr std::chrono::seconds kTimeToLogIn{40};
// For the client to read a last failure.
constexpr std::chrono::seconds kTimeToLeave{2};

class Connection;

// The connections that exist. Usable from any thread.
class Roll {
 public:
  // Lists a connection for as long as it lives.
  class Entry {
   public:
    Entry(Roll& roll, uint64_t number) : roll_(roll), number_(number) {}
    Entry(const Entry&) = delete;
    Entry& operator=(const Entry&) = delete;
    ~Entry() {
      const std::lock_guard lock(roll_.mutex_);
      roll_.connections_.erase(number_);
      roll_.left_.notify_all();
    }

    void Fill(const std::shared_ptr<Connection>& connection) {
      const std::lock_guard lock(roll_.mutex_);
      roll_.connections_[number_] = connection;
    }

   private:
    Roll& roll_;
    const uint64_t number_;
  };

  size_t size() const {
    const std::lock_guard lock(mutex_);
    return connections_.size();
  }

  // Oldest first.
  std::vector<std::weak_ptr<Connection>> List() const {
    std::vector<std::weak_ptr<Connection>> all;
    const std::lock_guard lock(mutex_);
    all.reserve(connections_.size());
    for (const auto& [number, connection] : connections_) all.push_back(connection);
    return all;
  }

  void AwaitNone() {
    std::unique_lock lock(mutex_);
    left_.wait(lock, [this] { return connections_.empty(); });
  }

 private:
  mutable std::mutex mutex_;
  std::condition_variable left_;
  std::map<uint64_t, std::weak_ptr<Connection>> connections_;
};

// All that touches its socket happens on the socket's thread.
class Connection final : public std::enable_shared_from_this<Connection>, Link::Owner {
 public:
  Connection(Roll& roll, uint64_t number, Shared& shared, Socket socket, asio::ssl::context* tls)
      : entry_(roll, number), number_(number), shared_(shared), socket_(std::move(socket)) {
    if (tls != nullptr) tls_.emplace(socket_, *tls);
  }

  // These three are for any thread.

  void Open() {
    entry_.Fill(shared_from_this());
    Post([this] { Begin(); });
  }
  // Returns false if that has been done before.
  bool CutOff() {
    if (is_cut_off_.exchange(true)) return false;
    Post([this] { Close(); });
    return true;
  }
  bool is_logged_in() const { return link_.is_logged_in(); }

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
    socket_.set_option(tcp::no_delay(true));
    socket_.set_option(tcp::socket::keep_alive(true));
    socket_.non_blocking(true);
    CloseIn(kTimeToLogIn, /*unless_logged_in=*/true);
    if (!tls_) return Read();
    tls_->async_handshake(asio::ssl::stream_base::server,
                          Guarded([this](const Fault& fault) { fault ? Close() : Read(); }));
  }

  void CloseIn(std::chrono::seconds time, bool unless_logged_in) {
    if (!socket_.is_open()) return;
    timer_.expires_after(time);
    timer_.async_wait(Guarded([this, unless_logged_in](const Fault& cancelled) {
      if (!cancelled && !(unless_logged_in && is_logged_in())) Close();
    }));
  }

  void Close() {
    link_.Cut();
    Fault ignored;
    socket_.close(ignored);
    timer_.cancel();
    paused_.reset();
  }

  void Read() {
    paused_.reset();
    auto handler = Guarded([this](const Fault& fault, size_t size) {
      if (fault) return Close();
      std::string_view bytes(incoming_.data(), size);
      if (!session_) ShakeHands(bytes);
      !session_ || link_.Receive(bytes) ? Read() : Pause();
    });
    tls_ ? tls_->async_read_some(asio::buffer(incoming_), std::move(handler))
         : socket_.async_read_some(asio::buffer(incoming_), std::move(handler));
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
    session_.emplace(shared_, link_, *dialect,
                     Session::Identity{number_, listening::TextOf(socket_.remote_endpoint()),
                                       listening::TextOf(socket_.local_endpoint())});
  }

  void Write() {
    for (;; outgoing_.clear()) {
      if (outgoing_.capacity() > 4 * Link::kCongestionBytes) outgoing_.shrink_to_fit();
      const Link::Output output = link_.TakeOutput(outgoing_);
      if (output == Link::Output::kEnded) Leave();
      if (output != Link::Output::kSome) return;
      // Most answers fit the socket's buffer, and then need no trip through the event loop.
      Fault later;
      const bool tries = !tls_ && outgoing_.size() < Link::kCongestionBytes;
      const size_t sent = tries ? socket_.write_some(asio::buffer(outgoing_), later) : 0;
      if (sent == outgoing_.size()) continue;
      auto handler = Guarded([this](const Fault& fault, size_t) {
        outgoing_.clear();
        fault ? Close() : Write();
      });
      return tls_ ? asio::async_write(*tls_, asio::buffer(outgoing_), std::move(handler))
                  : asio::async_write(socket_, asio::buffer(outgoing_) + sent, std::move(handler));
    }
  }

  // Closing with bytes unread would reset the connection, and might lose the last answer.
  void Leave() {
    Fault ignored;
    socket_.shutdown(tcp::socket::shutdown_send, ignored);
    CloseIn(kTimeToLeave, /*unless_logged_in=*/false);
  }

  void StartSession() override { session_.value().Run(shared_from_this()); }
  void StartReading() override {
    Post([this] { Read(); });
  }
  void StartWriting() override {
    asio::dispatch(executor_, Guarded([this] { Write(); }));
  }

  Roll::Entry entry_;  // The last to go.
  const uint64_t number_;
  Shared& shared_;
  Socket socket_;
  const Executor executor_ = socket_.get_executor();
  std::optional<asio::ssl::stream<Socket&>> tls_;
  asio::steady_timer timer_{executor_};
  std::atomic<bool> is_cut_off_ = false;
  std::shared_ptr<Connection> paused_;
  std::string handshake_;
  std::array<char, 8192> incoming_;
  std::string outgoing_;
  Link link_{*this};
  std::optional<Session> session_;
};

// The other descriptors are for the database's files, and for the other front ends.
size_t MaxConnections(const config::Settings& settings) {
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_NOFILE, &limit);
  return std::min<size_t>(settings.max_bolt_connections, limit.rlim_cur / 2);
}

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
struct Lane {
  ~Lane() { io.stop(); }

  asio::io_context io{1};
  asio::executor_work_guard<Executor> waits_for_work{io.get_executor()};
  std::jthread thread = listening::StartThread(io, "nexus-bolt", RunEagerly);
};

}  // namespace

// It accepts on the first lane.
class FrontEnd::Listener {
 public:
  Listener(service::Service& service, config::ListenAddress& address,
           const std::optional<config::TlsIdentity>& tls)
      : shared_(service),
        max_connections_(MaxConnections(service.settings())),
        tls_(listening::MakeTlsContext(tls, listening::WithoutCertificate::kRefuse)),
        lanes_(UsableCores()),
        acceptor_(listening::Listen(lanes_[0].io, address, "bolt_listen")) {
    asio::post(lanes_[0].io, [this] { Accept(); });
  }

  ~Listener() {
    asio::post(lanes_[0].io, [this] {
      acceptor_.close();
      pause_.cancel();
    });
    stopped_.get_future().wait();
    for (const std::weak_ptr<Connection>& listed : roll_.List()) {
      if (const std::shared_ptr<Connection> connection = listed.lock()) connection->CutOff();
    }
    roll_.AwaitNone();
  }

 private:
  void Accept() {
    if (!acceptor_.is_open()) return stopped_.set_value();
    const Executor lane = lanes_[++accepted_ % lanes_.size()].io.get_executor();
    acceptor_.async_accept(lane, [this](const Fault& fault, Socket socket) {
      if ((!fault && Admit(std::move(socket))) || !acceptor_.is_open()) return Accept();
      // Out of descriptors or memory, which may pass.
      pause_.expires_after(std::chrono::milliseconds(100));
      pause_.async_wait([this](const Fault&) { Accept(); });
    });
  }

  bool Admit(Socket socket) try {
    if (roll_.size() >= max_connections_ && !MakeRoom()) return true;
    std::make_shared<Connection>(roll_, accepted_, shared_, std::move(socket),
                                 tls_ ? &*tls_ : nullptr)
        ->Open();
    return true;
  } catch (const std::exception&) {
    return false;
  }

  // The oldest that has not logged in goes, so that such connections cannot keep users out.
  bool MakeRoom() {
    for (const std::weak_ptr<Connection>& listed : roll_.List()) {
      const std::shared_ptr<Connection> connection = listed.lock();
      if (connection && !connection->is_logged_in() && connection->CutOff()) return true;
    }
    if (const auto now = std::chrono::steady_clock::now(); now >= next_warning_) {
      next_warning_ = now + std::chrono::minutes(1);
      LogWarning(
          fmt::format("Bolt refuses connections, as it has reached max_bolt_connections ({}).",
                      max_connections_));
    }
    return false;
  }

  Shared shared_;
  const size_t max_connections_;
  std::optional<asio::ssl::context> tls_;
  Roll roll_;
  std::promise<void> stopped_;
  std::vector<Lane> lanes_;
  tcp::acceptor acceptor_;
  asio::steady_timer pause_{lanes_[0].io};
  uint64_t accepted_ = 0;
  std::chrono::steady_clock::time_point next_warning_;
};

FrontEnd::FrontEnd(service::Service& service, const config::ListenAddress& address,
                   const std::optional<config::TlsIdentity>& tls)
    : address_(address), listener_(std::make_unique<Listener>(service, address_, tls)) {}

FrontEnd::~FrontEnd() = default;

}  // namespace nexus::bolt

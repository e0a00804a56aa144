#include "server/grpc/intake.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>

#include <set>
#include "base/mutex.h"
#include "server/service/message_memory.h"

namespace nexus::rpc {
namespace {

using SteadyTime = std::chrono::steady_clock::time_point;

constexpr std::chrono::milliseconds kCheckInterval{3};
constexpr size_t kMaxAnonymousCalls = 1024;
// What flow control lets a client send ahead of the reads, with room to spare.
constexpr uint64_t kWindowBytes = uint64_t{16} << 20;
// Bytes that belong to no message: a call's header, and the pings and acknowledgements between two
// checks.
constexpr uint64_t kCallOverheadBytes = 512;
constexpr uint64_t kCheckOverheadBytes = 256;
// For an anonymous connection with no call, whose backlog can only be a header.
constexpr uint64_t kHeaderBytes = uint64_t{64} << 10;
// How long an anonymous connection may stay past its allowance, if its backlog has stopped growing.
constexpr std::chrono::milliseconds kGraceWithCalls{50};
constexpr std::chrono::milliseconds kGraceWithoutCalls{2000};
constexpr std::chrono::seconds kTimeToDrain{2};
// A backlog of this much is never refused for want of memory.
constexpr uint64_t kSmallBacklogBytes = uint64_t{256} << 10;

int CheckedDescriptor(int number) {
  if (number >= 0) return number;
  throw Error(ErrorCode::kUnavailable, "gRPC cannot have a file descriptor: {}.",
              std::generic_category().message(errno));
}

// gRPC names the interface of a link-local address, and the listener does not.
std::string WithoutZone(std::string peer) {
  const size_t zone = peer.find('%');
  return zone == peer.npos ? peer : peer.erase(zone, peer.find(']') - zone);
}

}  // namespace

struct Intake::Connection {
  // gRPC then closes its descriptor, and the watching thread this one.
  void Cut() {
    const MutexLock lock(mutex);
    CutLocked();
  }
  void CutLocked() const {
    if (accepted.socket) shutdown(accepted.socket.get(), SHUT_RDWR);
  }

  Mutex mutex;
  net::Accepted accepted;
  std::atomic<bool> is_trusted = false;
  std::list<Entry*> entries ABSL_GUARDED_BY(mutex);
  uint64_t settled_bytes ABSL_GUARDED_BY(mutex) = 0;  // Accounted for by the calls that have ended.
  SteadyTime drained_by
      ABSL_GUARDED_BY(mutex);  // Until then, what arrives may be the rest of a refused message.

  // As of the last check.
  uint64_t read_bytes = 0;
  uint64_t explained_bytes = 0;
  uint64_t backlog_bytes = 0;
  std::optional<SteadyTime> over_since;
};

void Intake::Entry::Open(bool is_known) {
  is_known_ = is_known;
  const std::string& peer = call_.request().peer();
  MutexLock lock(intake_.mutex_);
  const auto found = intake_.by_peer_.find(peer.starts_with('[') ? WithoutZone(peer) : peer);
  // Without one, the socket has been closed already.
  std::shared_ptr<Connection> connection =
      found != intake_.by_peer_.end() ? found->second : std::make_shared<Connection>();
  {
    const MutexLock connection_lock(connection->mutex);
    place_ = connection->entries.insert(connection->entries.end(), this);
  }
  connection_ = std::move(connection);
  if (is_known) {
    lock.unlock();
    return TrustConnection();
  }
  std::list<Entry*>& anonymous = intake_.anonymous_;
  anonymous_place_ = anonymous.insert(anonymous.end(), this);
  if (anonymous.size() <= kMaxAnonymousCalls) return;
  Entry& oldest = *anonymous.front();
  anonymous.pop_front();
  oldest.anonymous_place_.reset();
  // A call whose client does not read ends only with its connection.
  oldest.connection_->is_trusted ? oldest.call_.Cancel() : oldest.connection_->Cut();
}

void Intake::Entry::StopCounting() {
  const MutexLock lock(intake_.mutex_);
  if (anonymous_place_) intake_.anonymous_.erase(*anonymous_place_);
  anonymous_place_.reset();
}

void Intake::Entry::TrustConnection() {
  if (connection_->is_trusted || connection_->is_trusted.exchange(true)) return;
  if (connection_->accepted.slot) connection_->accepted.slot->Keep();
}

Intake::Entry::~Entry() {
  if (!connection_) return;
  if (!is_known_) StopCounting();
  const MutexLock lock(connection_->mutex);
  connection_->entries.erase(place_);
  connection_->settled_bytes += call_.received_bytes() + kCallOverheadBytes;
  // gRPC drops what the call has not read, which must not be held against the other calls.
  const bool has_read_all = !call_.method().client_streaming() && call_.received_bytes() > 0;
  if (has_read_all) return;
  connection_->drained_by = std::chrono::steady_clock::now() + kTimeToDrain;
  if (connection_->is_trusted)
    connection_->settled_bytes += intake_.max_message_bytes_ + kWindowBytes;
}

Intake::Intake(uint64_t max_message_bytes)
    : max_message_bytes_(max_message_bytes),
      events_(CheckedDescriptor(epoll_create1(EPOLL_CLOEXEC))),
      stop_signal_(CheckedDescriptor(eventfd(0, EFD_CLOEXEC))) {
  epoll_event event{.events = EPOLLIN};
  CheckedDescriptor(epoll_ctl(events_.get(), EPOLL_CTL_ADD, stop_signal_.get(), &event));
  thread_ = std::jthread([this](const std::stop_token& stop) { Watch(stop); });
  pthread_setname_np(thread_.native_handle(), "nexus-intake");
}

Intake::~Intake() {
  thread_.request_stop();
  eventfd_write(stop_signal_.get(), 1);
}

nexus::Descriptor Intake::Add(net::Accepted accepted) {
  nexus::Descriptor copy(CheckedDescriptor(fcntl(accepted.socket.get(), F_DUPFD_CLOEXEC, 0)));
  const auto connection = std::make_shared<Connection>();
  connection->accepted = std::move(accepted);
  connection->accepted.slot->OnEviction([weak = std::weak_ptr(connection)] {
    if (const std::shared_ptr<Connection> evicted = weak.lock()) evicted->Cut();
  });
  const MutexLock lock(mutex_);
  connections_[connection.get()] = connection;
  // With EPOLLOUT, an arrival is reported even if gRPC has read it by then.
  epoll_event event{.events = EPOLLIN | EPOLLOUT | EPOLLET, .data = {.ptr = connection.get()}};
  if (epoll_ctl(events_.get(), EPOLL_CTL_ADD, connection->accepted.socket.get(), &event) != 0) {
    connections_.erase(connection.get());
    throw std::bad_alloc();
  }
  // A call finds its connection by the peer alone, so two connections may not share one.
  if (const auto other = std::exchange(by_peer_[connection->accepted.peer], connection))
    other->Cut();
  return copy;
}

void Intake::Remove(Connection& connection) {
  const MutexLock lock(mutex_);
  const std::shared_ptr<Connection> owner = std::move(connections_.extract(&connection).mapped());
  const auto listed = by_peer_.find(connection.accepted.peer);
  if (listed != by_peer_.end() && listed->second == owner) by_peer_.erase(listed);
  const MutexLock connection_lock(connection.mutex);
  epoll_ctl(events_.get(), EPOLL_CTL_DEL, connection.accepted.socket.get(), nullptr);
  connection.accepted.socket = {};
  connection.accepted.slot->Release();
}

void Intake::Watch(const std::stop_token& stop) {
  std::vector<epoll_event> events(4096);
  std::set<Connection*> due;
  while (!stop.stop_requested()) {
    const int count = epoll_wait(events_.get(), events.data(), static_cast<int>(events.size()),
                                 due.empty() ? -1 : 0);
    for (const epoll_event& event : std::span(events.data(), std::max(count, 0))) {
      auto* connection = static_cast<Connection*>(event.data.ptr);
      if (connection == nullptr) return;
      if ((event.events & (EPOLLHUP | EPOLLERR)) == 0) {
        due.insert(connection);
        continue;
      }
      due.erase(connection);
      Remove(*connection);
    }
    std::erase_if(due, [this](Connection* connection) { return !Check(*connection); });
    std::this_thread::sleep_for(kCheckInterval);
  }
}

// What a connection's open calls say of it.
struct Intake::CallSummary {
  // In the order in which they are blamed. A stream may well be waiting because it is idle.
  enum Blame : uint8_t { kAnonymousRead, kSingleRead, kStreamRead, kAnonymousCall, kBlames };

  uint64_t received_bytes = 0;
  uint64_t allowance = 0;
  bool awaits_message = false;
  std::array<std::vector<Call*>, kBlames> candidates;
};

Intake::CallSummary Intake::SummarizeCalls(Connection& connection) const
    NEXUS_REQUIRES(connection.mutex) {
  CallSummary summary;
  for (Entry* entry : connection.entries) {
    Call& call = entry->call_;
    const uint64_t received = call.received_bytes();
    const bool is_waiting = call.is_awaiting_message();
    const bool is_stream = call.method().client_streaming();
    summary.received_bytes += received;
    summary.awaits_message |= is_waiting;
    summary.allowance +=
        entry->is_known_ ? (is_waiting ? max_message_bytes_ : 0) + (is_stream ? kWindowBytes : 0)
                         : 2 * kMaxAnonymousMessageBytes;
    const auto waited_at =
        std::exchange(entry->waited_at_, is_waiting ? std::optional(received) : std::nullopt);
    if (is_waiting && waited_at == received) {
      const CallSummary::Blame known =
          is_stream ? CallSummary::kStreamRead : CallSummary::kSingleRead;
      summary.candidates[entry->is_known_ ? known : CallSummary::kAnonymousRead].push_back(&call);
    } else if (!is_waiting && received > 0 && !entry->is_known_ && !connection.is_trusted) {
      summary.candidates[CallSummary::kAnonymousCall].push_back(&call);
    }
  }
  return summary;
}

bool Intake::Check(Connection& connection) const {
  const MutexLock lock(connection.mutex);
  const SteadyTime now = std::chrono::steady_clock::now();
  const bool is_trusted = connection.is_trusted;
  const bool has_calls = !connection.entries.empty();
  const uint64_t read_bytes =
      std::max(connection.read_bytes, net::BytesReadFrom(connection.accepted.socket.get()));
  const CallSummary summary = SummarizeCalls(connection);
  const uint64_t explained_bytes = connection.settled_bytes + summary.received_bytes;
  const uint64_t arrived = read_bytes - std::exchange(connection.read_bytes, read_bytes);
  const uint64_t explained = explained_bytes -
                             std::exchange(connection.explained_bytes, explained_bytes) +
                             (is_trusted ? kCheckOverheadBytes : 0);
  uint64_t& backlog = connection.backlog_bytes;
  backlog += arrived;
  backlog -= std::min(backlog, explained);
  // With no message asked for, what arrives soon after a refusal is being dropped.
  if (!summary.awaits_message && now < connection.drained_by) backlog = 0;

  const auto blamed = std::ranges::find_if_not(summary.candidates, &std::vector<Call*>::empty);
  const auto refuse_blamed = [&](Call::Refusal refusal) {
    for (Call* call : *blamed) call->RefuseMessage(refusal);
    backlog = 0;
    connection.over_since.reset();
  };
  if (arrived > 0 && backlog > kSmallBacklogBytes && blamed != summary.candidates.end() &&
      !service::HasMemoryFor(backlog)) {
    refuse_blamed(Call::Refusal::kOutOfMemory);
    return true;
  }

  const uint64_t slack = is_trusted ? kWindowBytes : has_calls ? 0 : kHeaderBytes;
  if (backlog <= summary.allowance + slack) {
    connection.over_since.reset();
    // What is still in the kernel may be read without another event.
    return arrived > 0;
  }
  // Calls that gRPC has yet to announce would explain it, but it reads on only after it has.
  const bool still_grows = connection.over_since && arrived > explained;
  if (!connection.over_since) connection.over_since = now;
  const bool is_overdue = !is_trusted && now - *connection.over_since >
                                             (has_calls ? kGraceWithCalls : kGraceWithoutCalls);
  const uint64_t first_call_bytes = kWindowBytes + (is_trusted ? max_message_bytes_ : 0);
  if (!is_overdue && !(still_grows && (has_calls || backlog > first_call_bytes)))
    return arrived > 0 || !is_trusted;

  if (!has_calls) {
    connection.CutLocked();
  } else if (blamed != summary.candidates.end()) {
    refuse_blamed(Call::Refusal::kTooLarge);
  }
  return true;
}

}  // namespace nexus::rpc

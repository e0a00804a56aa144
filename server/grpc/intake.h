// Bounds what the gRPC library buffers for its clients.
//
// Once asked for a message, gRPC 1.51 opens its flow-control window until it has all of it, and
// only then tells its size. So:
//
//  1. No message is asked for until its caller is known, except by Login and the standard services.
//  2. Every few milliseconds, a thread asks the kernel how much has been read from each active
//     socket, and subtracts the messages that its calls have received. The rest is its backlog.
//  3. A backlog larger than the connection's open calls could need ends the calls that it may
//     belong to. The kernel counts by connection, so a call beside the culprit can be among them.
//  4. The calls of anonymous clients are bounded in number. The oldest makes room.
//  5. A backlog that grows while the server has no memory to decode it ends its calls likewise.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <list>
#include <thread>

#include "base/mutex.h"
#include "server/grpc/call.h"
#include "server/net/listener.h"

namespace nexus::rpc {

// Usable from any thread.
class Intake {
  struct Connection;
  struct CallSummary;

 public:
  // Lists a call, from before its first read until it ends.
  class Entry {
   public:
    Entry(Intake& intake, Call& call) : intake_(intake), call_(call) {}
    Entry(const Entry&) = delete;
    Entry& operator=(const Entry&) = delete;
    ~Entry();

    // One of these two, once. The first also protects the connection from eviction.
    void OpenAsKnown() { Open(true); }
    void OpenAsAnonymous() { Open(false); }
    bool is_open() const { return connection_ != nullptr; }

    // For a login, which from its message on has limits of its own.
    void StopCounting();
    // After a login that succeeded.
    void TrustConnection();

   private:
    friend class Intake;

    void Open(bool is_known);

    Intake& intake_;
    Call& call_;
    bool is_known_ = false;
    std::shared_ptr<Connection> connection_;
    std::list<Entry*>::iterator place_;
    std::optional<std::list<Entry*>::iterator> anonymous_place_;
    // Call::received_bytes at the last check, if the call was waiting for a message.
    std::optional<uint64_t> waited_at_;
  };

  explicit Intake(uint64_t max_message_bytes);
  ~Intake();

  // Takes charge of a connection, and returns a descriptor of it for gRPC to own.
  nexus::Descriptor Add(net::Accepted accepted);

 private:
  void Watch(const std::stop_token& stop);
  void Remove(Connection& connection);
  // Returns whether to check it again even if nothing more arrives.
  bool Check(Connection& connection) const;
  CallSummary SummarizeCalls(Connection& connection) const;

  const uint64_t max_message_bytes_;
  const nexus::Descriptor events_;  // An epoll set of the sockets.
  const nexus::Descriptor stop_signal_;
  Mutex mutex_;
  absl::flat_hash_map<const Connection*, std::shared_ptr<Connection>> connections_
      ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_map<std::string, std::shared_ptr<Connection>> by_peer_ ABSL_GUARDED_BY(mutex_);
  std::list<Entry*> anonymous_ ABSL_GUARDED_BY(mutex_);  // Oldest first.
  std::jthread thread_;
};

}  // namespace nexus::rpc

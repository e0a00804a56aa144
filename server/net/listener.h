#pragma once

#include <functional>
#include <thread>
#include <vector>

#include "base/descriptor.h"
#include "server/net/connections.h"

namespace nexus::net {

struct Accepted {
  Descriptor socket;  // It does not block, and has TCP_NODELAY.
  bool is_ipv6 = false;
  std::string peer;  // HOST:PORT
  std::unique_ptr<Connections::Slot> slot;
};

// Accepts one protocol's connections, on a thread of its own. When descriptors run out, it leaves
// new clients in the kernel's queue until there are some again.
class Listener {
 public:
  // Runs on the listener's thread. If it throws, the connection is dropped.
  using Handler = std::function<void(Accepted)>;

  // Binds every address that the host stands for. Throws kUnavailable, which names the setting.
  Listener(Connections& connections, Protocol protocol, config::ListenAddress address);
  ~Listener() { Stop(); }

  // With the real port, if 0 was asked for.
  const config::ListenAddress& address() const { return address_; }

  void Start(Handler handler);
  // Closes the port. The handler is not called again.
  void Stop();

 private:
  void Run(const std::stop_token& stop);
  // Returns false if the process has no descriptor or memory for the client.
  bool AcceptFrom(int socket);

  Connections& connections_;
  const Protocol protocol_;
  config::ListenAddress address_;
  std::vector<Descriptor> sockets_;
  // HTTP gives these up when descriptors run out, so that /readyz can still answer.
  std::vector<Descriptor> reserve_;
  Handler handler_;
  std::jthread thread_;
};

// How much the process has read from a TCP socket so far. 0 if the kernel does not tell.
uint64_t BytesReadFrom(int socket);

}  // namespace nexus::net

// Bolt, the protocol of Neo4j's drivers.
//
// A connection's socket (front_end.cc) and its Session meet in a Link. The session logs in and
// routes, and hands each transaction to a Work, which has a Result for each statement.
#pragma once

#include <memory>

#include "server/net/certificates.h"
#include "server/net/connections.h"

namespace nexus::service {
class Server;
}

namespace nexus::bolt {

// The listener, with a thread for each core.
class FrontEnd {
 public:
  // Throws kUnavailable if it cannot listen there. The arguments must outlive it.
  FrontEnd(service::Server& server, net::Connections& connections,
           const net::Certificates& certificates);
  // Cuts off the connections, and waits for their sessions to end.
  ~FrontEnd();

  // With the real port, if 0 was asked for.
  const config::ListenAddress& address() const;

 private:
  class Parts;

  std::unique_ptr<Parts> parts_;
};

}  // namespace nexus::bolt

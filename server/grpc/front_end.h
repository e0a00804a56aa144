#pragma once

#include <memory>

#include "server/net/certificates.h"
#include "server/net/connections.h"
#include "server/service/server.h"

namespace nexus::rpc {

// The gRPC listener: nexus.v1, and the standard health and reflection services.
class FrontEnd {
 public:
  // Throws kUnavailable if it cannot listen. The arguments must outlive it.
  FrontEnd(service::Server& server, net::Connections& connections,
           const net::Certificates& certificates);
  // Cuts off the calls that remain, and waits for them to end. Drain the service first.
  ~FrontEnd();

  // With the real port, if 0 was asked for.
  const config::ListenAddress& address() const;

  // Makes the health service answer NOT_SERVING from now on.
  void AnnounceShutdown();

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
};

// Sends the log lines of gRPC and Protobuf to spdlog. For a program's start.
void RouteLibraryLogs();

}  // namespace nexus::rpc

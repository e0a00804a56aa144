#pragma once

#include <memory>

#include "server/net/certificates.h"
#include "server/net/connections.h"

namespace nexus::http {

class Pages;

// The HTTP listener. It has a thread of its own, so it answers however busy the others are.
class FrontEnd {
 public:
  // Throws kUnavailable if it cannot listen there. All but the settings must outlive it.
  FrontEnd(Pages& pages, const config::Settings& settings, net::Connections& connections,
           const net::Certificates& certificates);
  // Cuts off the connections that remain.
  ~FrontEnd();

  // With the real port, if 0 was asked for.
  const config::ListenAddress& address() const;

 private:
  class Parts;

  std::unique_ptr<Parts> parts_;
};

}  // namespace nexus::http

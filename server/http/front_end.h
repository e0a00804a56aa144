#pragma once

#include <memory>
#include <optional>

#include "config/tls_identity.h"

namespace nexus::http {

class Pages;

// The HTTP listener. It has a thread of its own, so it answers however busy the others are.
class FrontEnd {
 public:
  // Throws kUnavailable if it cannot listen there. The pages must outlive it.
  FrontEnd(Pages& pages, const config::ListenAddress& address,
           const std::optional<config::TlsIdentity>& tls);
  // Cuts off the connections that remain.
  ~FrontEnd();

  // With the real port, if 0 was asked for.
  const config::ListenAddress& address() const { return address_; }

 private:
  class Listener;

  config::ListenAddress address_;
  std::unique_ptr<Listener> listener_;
};

}  // namespace nexus::http

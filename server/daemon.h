#pragma once

#include <optional>

#include "config/settings.h"
#include "server/bolt/front_end.h"
#include "server/grpc/front_end.h"
#include "server/http/front_end.h"
#include "server/http/pages.h"
#include "server/service/server.h"

namespace nexus {

// A server and its front ends.
class Daemon {
 public:
  // Opens the database, and serves it from threads of its own. HTTP answers from before the
  // database is opened until after it is closed.
  explicit Daemon(config::Settings settings);
  // Stops, and logs any failure.
  ~Daemon();

  // Empty if gRPC is off.
  std::optional<config::ListenAddress> grpc_address() const;

  // Reads the TLS files again, and logs the outcome.
  void ReloadCertificates() { certificates_.Reload(); }

  // Refuses new calls, gives running ones shutdown_grace_period and cancels the rest; then
  // checkpoints and closes the database, and throws if that fails.
  void Stop();

 private:
  void StopServing();

  net::Certificates certificates_;
  net::Connections connections_;
  http::Pages pages_;
  std::optional<http::FrontEnd> http_;
  std::optional<service::Server> server_;
  std::optional<bolt::FrontEnd> bolt_;
  std::optional<rpc::FrontEnd> grpc_;
};

}  // namespace nexus

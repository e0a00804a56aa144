#include "server/server.h"

#include "storage/base/log.h"

namespace nexus {

Server::Server(config::Settings settings) : service_(std::move(settings)) {
  const Snapshot snapshot = service_.GetSnapshot();
  LogInfo(fmt::format("Opened {} at epoch {}, with {} nodes and {} relationships.",
                      Quoted(service_.settings().database.directory.string()), snapshot.epoch(),
                      snapshot.node_count(), snapshot.relationship_count()));
  if (!service_.settings().grpc_listen) {
    LogWarning("grpc_listen is off, so no client can connect.");
    return;
  }
  const config::ListenAddress& address =
      grpc_.emplace(service_, *service_.settings().grpc_listen).address();
  if (!address.is_loopback()) {
    LogWarning(fmt::format(
        "{} is not a loopback address, and there is no authentication or encryption: whoever can "
        "reach it can read and change everything.",
        address.ToString()));
  }
  LogInfo(fmt::format("Serving gRPC on {}", address.ToString()));
}

Server::~Server() { StopServing(); }

std::optional<config::ListenAddress> Server::grpc_address() const {
  return grpc_ ? std::optional(grpc_->address()) : std::nullopt;
}

void Server::Stop() {
  StopServing();
  service_.Close();
}

void Server::StopServing() {
  if (grpc_) grpc_->AnnounceShutdown();
  service_.open_requests().Drain(service_.settings().shutdown_grace_period);
  grpc_.reset();
}

}  // namespace nexus

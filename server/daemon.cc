#include "server/daemon.h"

#include "base/log.h"

namespace nexus {
namespace {

void CheckExposure(std::string_view setting, const std::optional<config::ListenAddress>& address,
                   bool has_users, bool has_tls) {
  if (!address || address->is_loopback()) return;
  if (!has_users) {
    throw Error(ErrorCode::kInvalidArgument,
                "{} is {}, which is beyond loopback, and the database has no users. Put a password "
                "in a file and name it with admin_password_file (--admin-password-file, "
                "NEXUS_ADMIN_PASSWORD_FILE), which creates the user admin; or start on 127.0.0.1 "
                "and run `nexus user create NAME --role admin`.",
                setting, address->ToString());
  }
  if (!has_tls) {
    LogWarning(fmt::format(
        "{} is {}, which is beyond loopback, and TLS is off: the network can read passwords, "
        "tokens and data. Set tls_cert_file and tls_key_file.",
        setting, address->ToString()));
  }
}

}  // namespace

Daemon::Daemon(config::Settings settings)
    : certificates_(settings), connections_(settings), pages_(settings, connections_) {
  if (settings.http_listen) {
    http_.emplace(pages_, settings, connections_, certificates_);
    LogInfo(fmt::format("Serving HTTP on {}", http_->address().ToString()));
  }
  server_.emplace(settings);
  if (const auto database = server_->databases().TryPin(kDefaultDatabaseUuid)) {
    const Snapshot snapshot = database->store().GetSnapshot();
    LogInfo(fmt::format("Opened {} at epoch {}, with {} nodes and {} relationships.",
                        Quoted(settings.database.directory.string()), snapshot.epoch(),
                        snapshot.node_count(), snapshot.relationship_count()));
  }
  // Once there is a user there always is one, so this holds for as long as the server runs.
  const bool has_users = !server_->access().catalog()->users.empty();
  CheckExposure("grpc_listen", settings.grpc_listen, has_users, certificates_.is_on());
  CheckExposure("bolt_listen", settings.bolt_listen, has_users, certificates_.is_on());
  CheckExposure("http_listen", settings.http_listen, has_users, certificates_.is_on());
  if (settings.bolt_listen) bolt_.emplace(*server_, connections_, certificates_);
  if (settings.grpc_listen) grpc_.emplace(*server_, connections_, certificates_);
  pages_.Attach(*server_);
  if (bolt_) LogInfo(fmt::format("Serving Bolt on {}", bolt_->address().ToString()));
  if (grpc_) {
    LogInfo(fmt::format("Serving gRPC on {}", grpc_->address().ToString()));
  } else {
    LogWarning("grpc_listen is off, so `nexus` cannot connect.");
  }
}

Daemon::~Daemon() { StopServing(); }

std::optional<config::ListenAddress> Daemon::grpc_address() const {
  return grpc_ ? std::optional(grpc_->address()) : std::nullopt;
}

void Daemon::Stop() {
  StopServing();
  server_->Close();
}

void Daemon::StopServing() {
  pages_.Detach();
  if (grpc_) grpc_->AnnounceShutdown();
  server_->open_requests().Drain(server_->settings().shutdown_grace_period);
  pages_.AwaitLastRequest();
  bolt_.reset();
  grpc_.reset();
}

}  // namespace nexus

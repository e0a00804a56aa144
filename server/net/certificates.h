#pragma once

#include <memory>
#include <thread>

#include "base/mutex.h"
#include "config/tls_identity.h"

struct ssl_ctx_st;
struct ssl_st;

namespace nexus::net {

enum class WithoutCertificate : uint8_t { kLetIn, kRefuse };

// The TLS files that new connections get. It reads them again when they change, and keeps the ones
// that it has unless the new ones are good. Usable from any thread.
class Certificates {
 public:
  // Throws kInvalidArgument, naming the setting, unless TLS is off or the files fit together.
  explicit Certificates(config::Settings settings);

  bool is_on() const { return settings_.tls_cert_file.has_value(); }
  bool asks_clients() const { return settings_.tls_client_ca_file.has_value(); }

  // For these two, TLS must be on.

  // The same object until the files change.
  std::shared_ptr<const config::TlsIdentity> identity() const;
  // The server's side of one connection, which the caller owns. Where clients are to show a
  // certificate, a bad one fails the handshake.
  ssl_st* NewSession(WithoutCertificate rule) const;

  // Reads the files now, and logs the outcome.
  void Reload();

 private:
  void Load(bool must_be_valid_now);
  // Returns why it could not, or nothing.
  std::string TryReload();
  // Changes whenever one of the files does. Empty if one cannot be read twice, as a pipe cannot.
  std::string Stamp() const;
  void WatchFiles(const std::stop_token& stop, std::string loaded);

  const config::Settings settings_;
  Mutex loading_;
  mutable Mutex mutex_;
  std::shared_ptr<const config::TlsIdentity> identity_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<ssl_ctx_st> context_ ABSL_GUARDED_BY(mutex_);
  std::jthread watcher_;
};

}  // namespace nexus::net

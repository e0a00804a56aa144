#include "server/grpc/credentials.h"

#include <grpc/grpc.h>
#include <grpc/grpc_security.h>

#include "base/mutex.h"

namespace nexus::rpc {
namespace {

// Only gRPC's C interface takes a callback for certificates. Its file watcher would load files that
// the other listeners have refused, and could not be told to look now.
class ReloadingCredentials final : public grpc::ServerCredentials {
 public:
  explicit ReloadingCredentials(const net::Certificates& certificates)
      : certificates_(certificates) {}

  void SetAuthMetadataProcessor(const std::shared_ptr<grpc::AuthMetadataProcessor>&) override {}

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override {
    grpc_server_credentials* credentials = grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(
            certificates_.asks_clients()
                ? GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY
                : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE,
            Fetch, this));
    const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  static grpc_ssl_certificate_config_reload_status Fetch(
      void* credentials, grpc_ssl_server_certificate_config** config) {
    auto& self = *static_cast<ReloadingCredentials*>(credentials);
    const MutexLock lock(self.mutex_);
    const std::shared_ptr<const config::TlsIdentity> latest = self.certificates_.identity();
    if (std::exchange(self.given_, latest) == latest)
      return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    const grpc_ssl_pem_key_cert_pair pair{latest->private_key.c_str(),
                                          latest->certificate_chain.c_str()};
    // gRPC insists on some authority, even where it asks no client for a certificate.
    const std::string& authorities =
        self.certificates_.asks_clients() ? latest->client_authorities : latest->certificate_chain;
    *config = grpc_ssl_server_certificate_config_create(authorities.c_str(), &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  const net::Certificates& certificates_;
  Mutex mutex_;
  std::shared_ptr<const config::TlsIdentity> given_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

std::shared_ptr<grpc::ServerCredentials> CredentialsOf(const net::Certificates& certificates) {
  if (!certificates.is_on()) return grpc::InsecureServerCredentials();
  return std::make_shared<ReloadingCredentials>(certificates);
}

}  // namespace nexus::rpc

#include "server/net/certificates.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <pthread.h>
#include <sys/stat.h>

#include "base/error.h"
#include "base/log.h"
#include "base/mutex.h"

namespace nexus::net {
namespace {

constexpr std::chrono::seconds kWatchInterval{1};

using PemReader = std::unique_ptr<BIO, decltype(&BIO_free_all)>;

PemReader ReaderOf(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free_all};
}

void RequireAccepted(bool is_accepted, std::string_view setting) {
  if (is_accepted) return;
  const char* reason = ERR_reason_error_string(ERR_peek_last_error());
  ERR_clear_error();
  throw Error(ErrorCode::kInvalidArgument, "OpenSSL refuses {}: {}.", setting,
              reason != nullptr ? reason : "no reason");
}

// `use` returns whether OpenSSL took the certificate.
void ForEachCertificate(const std::string& pem, std::string_view setting, const auto& use) {
  const PemReader reader = ReaderOf(pem);
  while (X509* next = PEM_read_bio_X509(reader.get(), nullptr, nullptr, nullptr)) {
    const std::unique_ptr<X509, decltype(&X509_free)> certificate(next, X509_free);
    RequireAccepted(use(certificate.get()), setting);
  }
  // Anything else means that the file breaks off within a certificate.
  RequireAccepted(ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE, setting);
  ERR_clear_error();
}

std::shared_ptr<SSL_CTX> MakeContext(const config::TlsIdentity& identity) {
  const std::shared_ptr<SSL_CTX> owner(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  SSL_CTX* context = owner.get();
  if (context == nullptr) throw std::bad_alloc();
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  // Without resumption, every connection's certificate is its own handshake's.
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_options(context, SSL_OP_NO_TICKET | SSL_OP_NO_COMPRESSION);
  SSL_CTX_set_num_tickets(context, 0);
  ForEachCertificate(identity.certificate_chain, "tls_cert_file", [&](X509* certificate) {
    return SSL_CTX_get0_certificate(context) == nullptr
               ? SSL_CTX_use_certificate(context, certificate) == 1
               : SSL_CTX_add1_chain_cert(context, certificate) == 1;
  });
  const std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)> key(
      PEM_read_bio_PrivateKey(ReaderOf(identity.private_key).get(), nullptr, nullptr, nullptr),
      EVP_PKEY_free);
  RequireAccepted(SSL_CTX_use_PrivateKey(context, key.get()) == 1, "tls_key_file");
  ForEachCertificate(identity.client_authorities, "tls_client_ca_file", [&](X509* certificate) {
    return X509_STORE_add_cert(SSL_CTX_get_cert_store(context), certificate) == 1;
  });
  return owner;
}

}  // namespace

Certificates::Certificates(config::Settings settings) : settings_(std::move(settings)) {
  std::string stamp = Stamp();
  Load(/*must_be_valid_now=*/false);
  if (!is_on() || stamp.empty()) return;
  watcher_ = std::jthread(
      [this, loaded = std::move(stamp)](const std::stop_token& stop) { WatchFiles(stop, loaded); });
  pthread_setname_np(watcher_.native_handle(), "nexus-tls");
}

std::shared_ptr<const config::TlsIdentity> Certificates::identity() const {
  const MutexLock lock(mutex_);
  return identity_;
}

SSL* Certificates::NewSession(WithoutCertificate rule) const {
  const MutexLock lock(mutex_);
  SSL* session = SSL_new(context_.get());
  if (session == nullptr) throw std::bad_alloc();
  if (asks_clients()) {
    const int strictness =
        rule == WithoutCertificate::kRefuse ? SSL_VERIFY_FAIL_IF_NO_PEER_CERT : 0;
    SSL_set_verify(session, SSL_VERIFY_PEER | strictness, nullptr);
  }
  return session;
}

void Certificates::Load(bool must_be_valid_now) {
  std::optional<config::TlsIdentity> loaded = config::LoadTlsIdentity(settings_);
  if (!loaded) return;
  std::shared_ptr<SSL_CTX> context = MakeContext(*loaded);
  const X509* own = SSL_CTX_get0_certificate(context.get());
  if (must_be_valid_now && X509_cmp_current_time(X509_get0_notAfter(own)) < 0) {
    throw Error(ErrorCode::kInvalidArgument, "The certificate in tls_cert_file has expired.");
  }
  auto identity = std::make_shared<const config::TlsIdentity>(*std::move(loaded));
  const MutexLock lock(mutex_);
  identity_ = std::move(identity);
  context_ = std::move(context);
}

std::string Certificates::TryReload() try {
  const MutexLock lock(loading_);
  if (Stamp().empty()) return "Kept the old TLS files, as one of them is not a regular file.";
  Load(/*must_be_valid_now=*/true);
  LogInfo("Reloaded the TLS files. New connections use them.");
  return "";
} catch (const std::exception& failure) {
  return fmt::format("Kept the old TLS files, as the new ones cannot be used. {}", failure.what());
}

void Certificates::Reload() {
  if (!is_on()) return LogInfo("There is nothing to reload, as TLS is off.");
  if (const std::string failure = TryReload(); !failure.empty()) LogError(failure);
}

std::string Certificates::Stamp() const {
  std::string stamp;
  for (const auto& path :
       {settings_.tls_cert_file, settings_.tls_key_file, settings_.tls_client_ca_file}) {
    struct stat file{};
    if (path && stat(path->c_str(), &file) == 0 && !S_ISREG(file.st_mode)) return "";
    stamp += fmt::format("{} {} {} {}.{} ", file.st_dev, file.st_ino, file.st_size,
                         file.st_ctim.tv_sec, file.st_ctim.tv_nsec);
  }
  return stamp;
}

// Polling also sees a changed link, a mounted secret and a network file system.
void Certificates::WatchFiles(const std::stop_token& stop, std::string loaded) {
  std::string previous = loaded;
  std::string last_complaint;
  while (SleepUnlessStopped(stop, kWatchInterval)) {
    const std::string stamp = Stamp();
    // A renewal writes one file after the other, so wait until they have stopped changing.
    if (stamp != std::exchange(previous, stamp) || stamp == loaded) continue;
    const std::string failure = TryReload();
    if (failure.empty()) {
      loaded = stamp;
    } else if (std::exchange(last_complaint, stamp + failure) != stamp + failure) {
      LogError(failure);
    }
  }
}

}  // namespace nexus::net

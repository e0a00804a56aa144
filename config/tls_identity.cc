#include "config/tls_identity.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include <memory>

#include "base/error.h"
#include "config/secret_file.h"

namespace nexus::config {
namespace {

template <typename Object>
using Owned = std::unique_ptr<Object, void (*)(Object*)>;

struct PemFile {
  PemFile(std::string_view setting, const std::filesystem::path& path)
      : place(fmt::format("{} {}", setting, Quoted(path.string()))),
        text(ReadSecretFile(setting, path)) {}

  template <typename Object>
  Owned<Object> ReadFirst(Object* (*read)(BIO*, Object**, pem_password_cb*, void*),
                          void (*free)(Object*), std::string_view what) const {
    const Owned<BIO> in(BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free_all);
    // OpenSSL would otherwise ask the terminal for a passphrase.
    const auto no_passphrase = [](char*, int, int, void*) { return -1; };
    Owned<Object> object(read(in.get(), nullptr, no_passphrase, nullptr), free);
    if (!object) Refuse(fmt::format("holds no {} in PEM form", what));
    return object;
  }

  Owned<X509> ReadCertificate() const {
    return ReadFirst(PEM_read_bio_X509, X509_free, "certificate");
  }

  [[noreturn]] void Refuse(std::string_view fault) const {
    ERR_clear_error();
    throw Error(ErrorCode::kInvalidArgument, "{} {}.", place, fault);
  }

  std::string place;
  std::string text;
};

}  // namespace

std::optional<TlsIdentity> LoadTlsIdentity(const Settings& settings) {
  if (!settings.tls_cert_file && !settings.tls_key_file && !settings.tls_client_ca_file) {
    return std::nullopt;
  }
  if (!settings.tls_cert_file || !settings.tls_key_file) {
    throw Error(ErrorCode::kInvalidArgument, "TLS needs both tls_cert_file and tls_key_file.");
  }
  const PemFile chain("tls_cert_file", *settings.tls_cert_file);
  const PemFile key("tls_key_file", *settings.tls_key_file);
  const Owned<X509> certificate = chain.ReadCertificate();
  const Owned<EVP_PKEY> private_key =
      key.ReadFirst(PEM_read_bio_PrivateKey, EVP_PKEY_free, "unencrypted private key");
  if (X509_check_private_key(certificate.get(), private_key.get()) != 1) {
    key.Refuse("is not the key of the first certificate in " + chain.place);
  }
  const Owned<SSL_CTX> trial(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  if (trial && SSL_CTX_use_certificate(trial.get(), certificate.get()) != 1) {
    const char* reason = ERR_reason_error_string(ERR_peek_last_error());
    chain.Refuse(
        fmt::format("is refused by OpenSSL: {}", reason != nullptr ? reason : "no reason"));
  }
  TlsIdentity identity{chain.text, key.text};
  if (settings.tls_client_ca_file) {
    const PemFile authorities("tls_client_ca_file", *settings.tls_client_ca_file);
    authorities.ReadCertificate();
    identity.client_authorities = authorities.text;
  }
  return identity;
}

}  // namespace nexus::config

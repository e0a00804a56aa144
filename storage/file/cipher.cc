#include "storage/file/cipher.h"

#include <openssl/core_names.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/rand.h>

#include <cstring>
#include <memory>

#include "base/error.h"

namespace nexus {
namespace {

constexpr size_t kSaltBytes = 12;
constexpr size_t kTagBytes = kSealOverheadBytes - kNonceBytes;

void Check(bool succeeded) {
  if (!succeeded) throw Error(ErrorCode::kInternal, "OpenSSL failed to encrypt or decrypt.");
}

const unsigned char* Unsigned(const char* bytes) {
  return reinterpret_cast<const unsigned char*>(bytes);
}
unsigned char* Unsigned(char* bytes) { return reinterpret_cast<unsigned char*>(bytes); }

void FillRandomly(char* out, int count) { Check(RAND_bytes(Unsigned(out), count) == 1); }

// One for each thread, as making OpenSSL's contexts costs more than sealing a page.
class Gcm {
 public:
  static Gcm& Begin(const Key& key, const char* nonce, std::string_view context, bool encrypt) {
    thread_local Gcm gcm;
    const Key derived = gcm.Derive(key, nonce);
    Check(EVP_CipherInit_ex2(gcm.get(), nullptr, Unsigned(derived.bytes.data()),
                             Unsigned(nonce + kSaltBytes), encrypt ? 1 : 0, nullptr) == 1);
    gcm.Update(context, nullptr);
    return gcm;
  }

  void Update(std::string_view in, char* out) {
    constexpr size_t kStepBytes = size_t{1} << 30;
    for (size_t done = 0; done < in.size(); done += kStepBytes) {
      int count = static_cast<int>(std::min(kStepBytes, in.size() - done));
      Check(EVP_CipherUpdate(get(), out != nullptr ? Unsigned(out + done) : nullptr, &count,
                             Unsigned(in.data() + done), count) == 1);
    }
  }

  bool Finish() {
    unsigned char nothing = 0;
    int count = 0;
    return EVP_CipherFinal_ex(get(), &nothing, &count) == 1;
  }

  EVP_CIPHER_CTX* get() { return cipher_.get(); }

 private:
  Gcm() {
    const std::unique_ptr<EVP_MAC, decltype(&EVP_MAC_free)> cmac(
        EVP_MAC_fetch(nullptr, "CMAC", nullptr), EVP_MAC_free);
    Check(cmac && cipher_);
    mac_.reset(EVP_MAC_CTX_new(cmac.get()));
    char name[] = "AES-256-CBC";
    const OSSL_PARAM parameters[] = {
        OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_CIPHER, name, 0),
        OSSL_PARAM_construct_end()};
    Check(mac_ && EVP_MAC_CTX_set_params(mac_.get(), parameters) == 1);
    Check(EVP_CipherInit_ex2(get(), EVP_aes_256_gcm(), nullptr, nullptr, 1, nullptr) == 1);
  }

  Key Derive(const Key& key, const char* salt) {
    Key derived;
    for (const size_t half : {0, 1}) {
      char block[4 + kSaltBytes] = {0, static_cast<char>(half + 1), 'X', 0};
      std::memcpy(block + 4, salt, kSaltBytes);
      // The second time, no key means the same one.
      Check(EVP_MAC_init(mac_.get(), half == 0 ? Unsigned(key.bytes.data()) : nullptr,
                         half == 0 ? key.bytes.size() : 0, nullptr) == 1);
      Check(EVP_MAC_update(mac_.get(), Unsigned(block), sizeof(block)) == 1);
      size_t size = 0;
      Check(EVP_MAC_final(mac_.get(), Unsigned(&derived.bytes[16 * half]), &size, 16) == 1);
    }
    return derived;
  }

  std::unique_ptr<EVP_MAC_CTX, decltype(&EVP_MAC_CTX_free)> mac_{nullptr, EVP_MAC_CTX_free};
  std::unique_ptr<EVP_CIPHER_CTX, decltype(&EVP_CIPHER_CTX_free)> cipher_{EVP_CIPHER_CTX_new(),
                                                                          EVP_CIPHER_CTX_free};
};

}  // namespace

Key Key::Random() {
  Key key;
  FillRandomly(key.bytes.data(), sizeof(key.bytes));
  return key;
}

Key::~Key() { OPENSSL_cleanse(bytes.data(), bytes.size()); }

void SealInto(const Key& key, std::string_view plain, std::string_view context, char* out) {
  FillRandomly(out, kNonceBytes);
  Gcm& gcm = Gcm::Begin(key, out, context, true);
  gcm.Update(plain, out + kNonceBytes);
  Check(gcm.Finish() && EVP_CIPHER_CTX_ctrl(gcm.get(), EVP_CTRL_GCM_GET_TAG, kTagBytes,
                                            out + kNonceBytes + plain.size()) == 1);
}

bool UnsealInto(const Key& key, std::string_view sealed, std::string_view context, char* out) {
  if (sealed.size() < kSealOverheadBytes) return false;
  Gcm& gcm = Gcm::Begin(key, sealed.data(), context, false);
  gcm.Update(sealed.substr(kNonceBytes, sealed.size() - kSealOverheadBytes), out);
  Check(EVP_CIPHER_CTX_ctrl(gcm.get(), EVP_CTRL_GCM_SET_TAG, kTagBytes,
                            const_cast<char*>(&sealed[sealed.size() - kTagBytes])) == 1);
  return gcm.Finish();
}

std::string Seal(const Key& key, std::string_view plain, std::string_view context) {
  std::string sealed(plain.size() + kSealOverheadBytes, '\0');
  SealInto(key, plain, context, sealed.data());
  return sealed;
}

std::optional<std::string> Unseal(const Key& key, std::string_view sealed,
                                  std::string_view context) {
  std::string plain(sealed.size() - std::min(sealed.size(), kSealOverheadBytes), '\0');
  if (!UnsealInto(key, sealed, context, plain.data())) return std::nullopt;
  return plain;
}

std::string Cipher::Seal(std::string plain, std::string_view context) const {
  return key_ ? nexus::Seal(*key_, plain, context) : std::move(plain);
}

std::string Cipher::Unseal(std::string sealed, std::string_view context,
                           std::string_view source) const {
  if (!key_) return sealed;
  if (std::optional<std::string> plain = nexus::Unseal(*key_, sealed, context)) {
    return *std::move(plain);
  }
  throw Error(ErrorCode::kDataDamaged, "{} is damaged: it does not decrypt.", source);
}

}  // namespace nexus

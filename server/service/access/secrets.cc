#include "server/service/access/secrets.h"

#include <absl/strings/escaping.h>
#include <sodium.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/scheduler/job.h"

namespace nexus::service {
namespace {

void StartSodium() {
  static const bool started = sodium_init() >= 0;
  if (!started) throw Error(ErrorCode::kInternal, "libsodium could not start.");
}

const unsigned char* Bytes(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

// The process may pass its limit briefly, and an admin must get in even then. So a hash needs room
// only for the part of its memory that would go further than that.
void PrepareToHash() {
  StartSodium();
  constexpr uint64_t kHashBytes = crypto_pwhash_argon2id_MEMLIMIT_INTERACTIVE;
  if (const uint64_t slack = MemoryLimit() / 6; kHashBytes > slack)
    RequireMemory(kHashBytes - slack);
}

}  // namespace

std::string HashPassword(std::string_view password) {
  PrepareToHash();
  char hash[crypto_pwhash_STRBYTES];
  if (crypto_pwhash_str_alg(
          hash, password.data(), password.size(), crypto_pwhash_argon2id_OPSLIMIT_INTERACTIVE,
          crypto_pwhash_argon2id_MEMLIMIT_INTERACTIVE, crypto_pwhash_ALG_ARGON2ID13) != 0) {
    throw Error(ErrorCode::kOverloaded, "There is no memory to hash a password with.");
  }
  return hash;
}

bool PasswordMatches(std::string_view password, const std::string& hash) {
  if (hash.empty()) {
    HashPassword(password);
    return false;
  }
  PrepareToHash();
  return crypto_pwhash_str_verify(hash.c_str(), password.data(), password.size()) == 0;
}

std::string RandomHex(size_t bytes) {
  StartSodium();
  std::string random(bytes, '\0');
  randombytes_buf(random.data(), random.size());
  return absl::BytesToHexString(random);
}

std::string Digest(std::string_view text, std::string_view key) {
  StartSodium();
  std::string digest(crypto_generichash_BYTES, '\0');
  NEXUS_ASSERT(crypto_generichash(reinterpret_cast<unsigned char*>(digest.data()), digest.size(),
                                  Bytes(text), text.size(), Bytes(key), key.size()) == 0);
  return absl::BytesToHexString(digest);
}

bool SameSecret(std::string_view left, std::string_view right) {
  return left.size() == right.size() && sodium_memcmp(left.data(), right.data(), left.size()) == 0;
}

}  // namespace nexus::service

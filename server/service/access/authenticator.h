// Bearer tokens, of two kinds:
//
//   nxt_ID_SECRET                  An API token. The database holds the digest of this whole text.
//   nxs_EXPIRY_NUMBER_DIGEST_USER  A session. Only its logout is recorded: the digest, under a key
//                                  that lives as long as the process, covers the other parts and
//                                  the hash of the user's password.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include <atomic>
#include "base/mutex.h"
#include "server/service/access/session_ledger.h"
#include "server/service/access/system_catalog.h"

namespace nexus::service {

// Gives the token a random id and secret, and returns its text.
std::string DrawSecret(Token& token);

// Tells who sent a token, for the price of one fast digest. Usable from any thread.
class Authenticator {
 public:
  explicit Authenticator(SystemCatalog catalog);

  std::shared_ptr<const SystemCatalog> catalog() const;
  bool IsLatest(const SystemCatalog& catalog) const { return latest_ == &catalog; }
  void Publish(SystemCatalog catalog);

  // `authorization` is the header's value, or empty. Throws kUnauthenticated.
  Caller Identify(std::string_view authorization) const;

  std::string OpenSession(const User& user, WallTime expires);
  void EndSession(const Caller& caller) { sessions_.End(caller.user, caller.session_number); }

 private:
  std::string SignSession(const User& user, WallTime expires, uint64_t number) const;
  Caller ReadSession(std::string_view text, const SystemCatalog& catalog) const;

  const std::string session_key_;
  SessionLedger sessions_;
  mutable Mutex mutex_;
  std::shared_ptr<const SystemCatalog> catalog_ ABSL_GUARDED_BY(mutex_);
  std::atomic<const SystemCatalog*> latest_ = nullptr;
};

}  // namespace nexus::service

// Bearer tokens, of two kinds:
//
//   nxt_ID_SECRET           An API token. The database holds the digest of this whole text.
//   nxs_EXPIRY_DIGEST_USER  A session. Nothing is held: the digest, under a key that lives as long
//                           as the process, covers the expiry, the user and its password's hash.
#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "server/service/access/accounts.h"

namespace nexus::service {

// Gives the token a random id and secret, and returns its text.
std::string DrawSecret(Token& token);

// Tells who sent a token, for the price of one fast digest. Usable from any thread.
class Authenticator {
 public:
  explicit Authenticator(const GraphView& view);

  std::shared_ptr<const Accounts> accounts() const;
  // Takes the accounts of `view`, unless it has later ones.
  void Reload(const GraphView& view);

  // `authorization` is the header's value, or empty. Throws kUnauthenticated.
  Caller Identify(std::string_view authorization) const;

  std::string OpenSession(const User& user, WallTime expires) const;

 private:
  Caller ReadSession(std::string_view text, const Accounts& accounts) const;

  const std::string session_key_;
  mutable std::mutex mutex_;
  std::shared_ptr<const Accounts> accounts_;
};

}  // namespace nexus::service

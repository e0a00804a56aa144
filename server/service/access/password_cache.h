#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "base/mutex.h"
#include "server/service/access/system_catalog.h"

namespace nexus::service {

// Saves hashing one password many times. It holds no password, only digests under a key that lives
// as long as the process. Usable from any thread.
//
// Its answers are quick, so a caller must pass the login throttle before it asks for one.
class PasswordCache {
 public:
  // What the logins under way with one source, name and password share.
  class Guess {
   public:
    // Whether a hash has shown it to be wrong for the user's present password.
    bool IsWrongFor(const User* user) const;

   private:
    friend class PasswordCache;

    Mutex hashing_;
    std::atomic<bool> is_wrong_ = false;
    std::string wrong_for_hash_;  // Constant once is_wrong_ is set.
  };

  PasswordCache();

  // Returns the guess that is under way and not yet known to be wrong, or else a new one.
  std::shared_ptr<Guess> Share(std::string_view source, std::string_view name,
                               std::string_view password);

  enum class Outcome : uint8_t { kRight, kWrong, kWrongAgain };
  // Hashes the password, unless that has been done for the guess, or it is the one that last
  // matched the user's hash. `user` is null for a name that nobody has, which takes as long.
  Outcome Test(Guess& guess, const User* user, std::string_view password);

  // Forgets the passwords that have been changed, and those of deleted users.
  void KeepOnly(const SystemCatalog& accounts);

 private:
  struct Verified {
    std::string password_hash;
    std::string digest;
  };

  const std::string key_;
  Mutex mutex_;
  std::map<std::string, std::weak_ptr<Guess>> guesses_ ABSL_GUARDED_BY(mutex_);  // By digest.
  size_t sweep_at_ ABSL_GUARDED_BY(mutex_) = 0;                       // A size of guesses_.
  std::map<std::string, Verified> verified_ ABSL_GUARDED_BY(mutex_);  // By user.
};

}  // namespace nexus::service

#include "server/service/access/password_cache.h"

#include <fmt/format.h>

#include "server/service/access/secrets.h"

namespace nexus::service {
namespace {

std::string HashOf(const User* user) { return user != nullptr ? user->password_hash : ""; }

}  // namespace

bool PasswordCache::Guess::IsWrongFor(const User* user) const {
  return is_wrong_ && wrong_for_hash_ == HashOf(user);
}

PasswordCache::PasswordCache() : key_(RandomHex(32)) {}

std::shared_ptr<PasswordCache::Guess> PasswordCache::Share(std::string_view source,
                                                           std::string_view name,
                                                           std::string_view password) {
  const std::string digest =
      Digest(fmt::format("{} {} {}{}", source, name.size(), name, password), key_);
  const MutexLock lock(mutex_);
  if (guesses_.size() >= sweep_at_) {
    std::erase_if(guesses_, [](const auto& entry) { return entry.second.expired(); });
    sweep_at_ = 2 * guesses_.size() + 16;
  }
  std::weak_ptr<Guess>& listed = guesses_[digest];
  std::shared_ptr<Guess> guess = listed.lock();
  if (!guess || guess->is_wrong_) listed = guess = std::make_shared<Guess>();
  return guess;
}

PasswordCache::Outcome PasswordCache::Test(Guess& guess, const User* user,
                                           std::string_view password) {
  const MutexLock turn(guess.hashing_);
  if (guess.IsWrongFor(user)) return Outcome::kWrongAgain;
  const std::string hash = HashOf(user);
  const std::string digest = Digest(fmt::format("{} {}", hash, password), key_);
  if (user != nullptr) {
    const MutexLock lock(mutex_);
    const auto found = verified_.find(user->name);
    if (found != verified_.end() && SameSecret(found->second.digest, digest))
      return Outcome::kRight;
  }
  if (PasswordMatches(password, hash) && user != nullptr) {
    const MutexLock lock(mutex_);
    verified_[user->name] = {hash, digest};
    return Outcome::kRight;
  }
  if (!guess.is_wrong_) {
    guess.wrong_for_hash_ = hash;
    guess.is_wrong_ = true;
  }
  return Outcome::kWrong;
}

void PasswordCache::KeepOnly(const SystemCatalog& accounts) {
  const MutexLock lock(mutex_);
  std::erase_if(verified_, [&](const auto& entry) {
    return HashOf(accounts.FindUser(entry.first)) != entry.second.password_hash;
  });
}

}  // namespace nexus::service

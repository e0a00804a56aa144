#include "server/service/access/authenticator.h"

#include <absl/strings/match.h>

#include <charconv>

#include "base/error.h"
#include "server/service/access/secrets.h"

namespace nexus::service {
namespace {

constexpr std::string_view kScheme = "Bearer ";
constexpr std::string_view kTokenPrefix = "nxt_";
constexpr std::string_view kSessionPrefix = "nxs_";

// Removes the text up to the next underscore, and that too.
std::string_view TakePart(std::string_view& text) {
  const std::string_view part = text.substr(0, text.find('_'));
  text.remove_prefix(std::min(text.size(), part.size() + 1));
  return part;
}

// 0 if it is no number.
template <typename Number>
Number TakeNumber(std::string_view& text) {
  const std::string_view digits = TakePart(text);
  Number number = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), number);
  return number;
}

Caller ReadToken(std::string_view text, const SystemCatalog& catalog) {
  std::string_view rest = text.substr(kTokenPrefix.size());
  const Token* token = catalog.FindToken(TakePart(rest));
  const std::string digest = Digest(text);
  if (token == nullptr || !SameSecret(digest, token->secret_hash)) return {};
  return {.proof = Caller::Proof::kToken,
          .user = token->user,
          .token_id = token->id,
          .token_expires = token->expires.value_or(WallTime::max())};
}

}  // namespace

std::string DrawSecret(Token& token) {
  token.id = RandomHex(8);
  std::string text = fmt::format("{}{}_{}", kTokenPrefix, token.id, RandomHex(32));
  token.secret_hash = Digest(text);
  return text;
}

Authenticator::Authenticator(SystemCatalog catalog) : session_key_(RandomHex(32)) {
  Publish(std::move(catalog));
}

std::shared_ptr<const SystemCatalog> Authenticator::catalog() const {
  const MutexLock lock(mutex_);
  return catalog_;
}

void Authenticator::Publish(SystemCatalog catalog) {
  catalog.sessions = &sessions_;
  std::shared_ptr<const SystemCatalog> other = std::make_shared<SystemCatalog>(std::move(catalog));
  const MutexLock lock(mutex_);
  catalog_.swap(other);
  latest_ = catalog_.get();
  sessions_.ForgetIf([this](std::string_view user)
                         NEXUS_REQUIRES(mutex_) { return !catalog_->users.contains(user); });
}

Caller Authenticator::Identify(std::string_view authorization) const {
  const std::shared_ptr<const SystemCatalog> known = catalog();
  if (authorization.empty()) {
    if (known->users.empty()) return {.proof = Caller::Proof::kServerIsOpen, .role = Role::kAdmin};
    throw Error(ErrorCode::kUnauthenticated,
                "This server needs credentials. Log in as a user, or send an API token.");
  }
  if (!absl::StartsWithIgnoreCase({authorization.data(), authorization.size()}, kScheme.data())) {
    throw Error(ErrorCode::kUnauthenticated, "The authorization must have the form Bearer TOKEN.");
  }
  const std::string_view text = authorization.substr(kScheme.size());
  Caller caller;
  if (text.starts_with(kTokenPrefix)) caller = ReadToken(text, *known);
  if (text.starts_with(kSessionPrefix)) caller = ReadSession(text, *known);
  if (const std::optional<Role> role = known->RoleOf(caller); role && !caller.is_anonymous()) {
    caller.role = *role;
    return caller;
  }
  throw Error(ErrorCode::kUnauthenticated, "The token is wrong, expired or revoked. {}",
              known->users.empty() ? "This server has no users, so send none."
                                   : "Log in again, or use another.");
}

std::string Authenticator::OpenSession(const User& user, WallTime expires) {
  return SignSession(user, expires, sessions_.Open(user.name));
}

std::string Authenticator::SignSession(const User& user, WallTime expires, uint64_t number) const {
  const int64_t expiry = expires.time_since_epoch().count();
  const std::string claim =
      fmt::format("{} {} {} {}", expiry, number, user.name, user.password_hash);
  return fmt::format("{}{}_{}_{}_{}", kSessionPrefix, expiry, number, Digest(claim, session_key_),
                     user.name);
}

Caller Authenticator::ReadSession(std::string_view text, const SystemCatalog& catalog) const {
  std::string_view name = text.substr(kSessionPrefix.size());
  const WallTime expires{std::chrono::seconds(TakeNumber<int64_t>(name))};
  const auto number = TakeNumber<uint64_t>(name);
  TakePart(name);
  const User* user = catalog.FindUser(name);
  // A name that nobody has takes the same work to refuse.
  const User nobody{.name = std::string(name)};
  const bool is_ours =
      SameSecret(text, SignSession(user != nullptr ? *user : nobody, expires, number));
  if (!is_ours || user == nullptr || WallNow() >= expires) return {};
  return {.proof = Caller::Proof::kSession,
          .user = user->name,
          .password_hash = user->password_hash,
          .session_number = number};
}

}  // namespace nexus::service

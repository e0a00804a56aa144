#include "server/service/access/account_changes.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "base/log.h"
#include "base/text/printable.h"
#include "base/text/utf8.h"
#include "config/secret_file.h"
#include "server/service/access/authenticator.h"
#include "server/service/access/secrets.h"

namespace nexus::service {
namespace {

constexpr size_t kMinPasswordBytes = 8;
constexpr size_t kMaxDescriptionBytes = 200;
constexpr uint64_t kMaxLifetimeSeconds = std::chrono::seconds(std::chrono::years(100)).count();
// Of each. Every change reads them all.
constexpr size_t kMaxAccounts = 10'000;

void RequireRoom(size_t count, std::string_view what) {
  if (count < kMaxAccounts) return;
  throw Error(ErrorCode::kLimitExceeded, "A database holds at most {} {}.", kMaxAccounts, what);
}

bool IsOneLine(std::string_view text) {
  while (!text.empty()) {
    if (IsControl(TakeCodePoint(text))) return false;
  }
  return true;
}

std::string ReadAdminPassword(const std::filesystem::path& file) {
  std::string password = config::ReadSecretFile("admin_password_file", file);
  if (password.ends_with('\n')) password.pop_back();
  if (password.ends_with('\r')) password.pop_back();
  try {
    CheckPassword(password);
  } catch (const Error& error) {
    throw Error(error.code(), "admin_password_file {}: {}", Quoted(file.string()), error.what());
  }
  return password;
}

}  // namespace

void CheckUserName(std::string_view name) {
  const auto is_allowed = [](char letter) {
    return absl::ascii_isalnum(letter) ||
           std::string_view("_.@-").find(letter) != std::string::npos;
  };
  if (name.empty() || name.size() > kMaxUserNameBytes || !absl::ascii_isalnum(name.front()) ||
      !std::ranges::all_of(name, is_allowed)) {
    throw Error(
        ErrorCode::kInvalidArgument,
        "{} cannot name a user. Use 1 to {} ASCII letters, digits and _.@-, starting with a "
        "letter or digit.",
        Quoted(name), kMaxUserNameBytes);
  }
}

void CheckPassword(std::string_view password) {
  if (password.size() < kMinPasswordBytes || password.size() > kMaxPasswordBytes ||
      !IsUtf8(password)) {
    throw Error(ErrorCode::kInvalidArgument, "A password must be {} to {} bytes of UTF-8 text.",
                kMinPasswordBytes, kMaxPasswordBytes);
  }
}

const User& RequireUser(const Accounts& accounts, std::string_view name) {
  const User* user = accounts.FindUser(name);
  if (user == nullptr) throw Error(ErrorCode::kNotFound, "There is no user {}.", Quoted(name));
  return *user;
}

User AccountChange::CreateUser(const std::string& name, Role role,
                               const std::string& password_hash) {
  CheckUserName(name);
  if (before_.FindUser(name) != nullptr) {
    throw Error(ErrorCode::kDuplicateKey, "There is already a user {}.", Quoted(name));
  }
  if (before_.users.empty() && role != Role::kAdmin) {
    throw Error(ErrorCode::kInvalidState,
                "The first user must have the role admin, as every later call needs credentials.");
  }
  RequireRoom(before_.users.size(), "users");
  const User user{name, role, password_hash, WallNow()};
  Store(user, transaction_);
  return user;
}

User AccountChange::UpdateUser(std::string_view name, std::optional<Role> role,
                               const std::optional<std::string>& password_hash) {
  User user = RequireUser(before_, name);
  user.role = role.value_or(user.role);
  user.password_hash = password_hash.value_or(user.password_hash);
  if (user.role != Role::kAdmin) RequireAnotherAdmin(name);
  Store(user, transaction_);
  return user;
}

void AccountChange::DeleteUser(std::string_view name) {
  const User& user = RequireUser(before_, name);
  RequireAnotherAdmin(name);
  Erase(user, transaction_);
  for (const auto& [id, token] : before_.tokens) {
    if (token.user == name) Erase(token, transaction_);
  }
}

Token AccountChange::CreateToken(const TokenOrder& order, std::string& secret) {
  if (order.description.size() > kMaxDescriptionBytes || !IsOneLine(order.description)) {
    throw Error(ErrorCode::kInvalidArgument,
                "A token's description must be one line of up to {} bytes.", kMaxDescriptionBytes);
  }
  if (order.lifetime_seconds > kMaxLifetimeSeconds) {
    throw Error(ErrorCode::kInvalidArgument, "A token's lifetime can be at most 100 years.");
  }
  if (before_.users.empty()) {
    throw Error(ErrorCode::kInvalidState, "A token belongs to a user. Create a user first.");
  }
  const User& user = RequireUser(before_, order.user);
  Token token{.user = user.name,
              .role = order.role.value_or(user.role),
              .description = order.description,
              .created = WallNow()};
  if (token.role > user.role) {
    throw Error(ErrorCode::kInvalidState,
                "{} has the role {}, so its token cannot have the role {}.", Quoted(user.name),
                NameOf(user.role), NameOf(token.role));
  }
  RequireRoom(before_.tokens.size(), "tokens");
  if (order.lifetime_seconds > 0) {
    token.expires = token.created + std::chrono::seconds(order.lifetime_seconds);
  }
  do {
    secret = DrawSecret(token);
  } while (before_.FindToken(token.id) != nullptr);
  Store(token, transaction_);
  return token;
}

void AccountChange::RevokeToken(std::string_view id) {
  const Token* token = before_.FindToken(id);
  // The text is not repeated, as it may be a token's secret, given by mistake.
  if (token == nullptr) throw Error(ErrorCode::kNotFound, "There is no token with that id.");
  Erase(*token, transaction_);
}

void AccountChange::RequireAnotherAdmin(std::string_view name) const {
  for (const auto& [other, user] : before_.users) {
    if (user.role == Role::kAdmin && other != name) return;
  }
  throw Error(ErrorCode::kInvalidState, "{} is the last admin. Make another user an admin first.",
              Quoted(name));
}

void SetUpAdmin(const config::Settings& settings, nexus::Database& database) {
  const std::string name = "admin";
  if (!settings.admin_password_file) {
    if (!settings.reset_admin_password) return;
    throw Error(ErrorCode::kInvalidArgument,
                "admin_password_mode is reset, which needs admin_password_file.");
  }
  const bool has_users = !Accounts::Load(database.GetSnapshot()).users.empty();
  if (has_users && !settings.reset_admin_password) return;

  const std::string hash = HashPassword(ReadAdminPassword(*settings.admin_password_file));
  WriteTransaction transaction = database.BeginWrite();
  AccountChange change(transaction);
  if (change.before().FindUser(name) == nullptr) {
    change.CreateUser(name, Role::kAdmin, hash);
  } else {
    change.UpdateUser(name, Role::kAdmin, hash);
  }
  transaction.Commit();
  if (has_users) {
    LogWarning(
        "Reset the user \"admin\" to the role admin and the password in admin_password_file.");
  } else {
    LogInfo("Created the user \"admin\", with the password in admin_password_file.");
  }
}

}  // namespace nexus::service

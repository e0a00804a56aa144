#include "server/service/access/account_changes.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include <utility>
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
// Of each. Every change copies them all.
constexpr size_t kMaxAccounts = 10'000;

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

void CheckUserName(std::string_view name, std::string_view noun) {
  const auto is_allowed = [](char letter) {
    return absl::ascii_isalnum(letter) ||
           std::string_view("_.@-").find(letter) != std::string::npos;
  };
  if (name.empty() || name.size() > kMaxUserNameBytes || !absl::ascii_isalnum(name.front()) ||
      !std::ranges::all_of(name, is_allowed)) {
    throw Error(ErrorCode::kInvalidArgument,
                "{} cannot name a {}. Use 1 to {} ASCII letters, digits and _.@-, starting with a "
                "letter or digit.",
                Quoted(name), noun, kMaxUserNameBytes);
  }
}

void CheckPassword(std::string_view password) {
  if (password.size() < kMinPasswordBytes || password.size() > kMaxPasswordBytes ||
      !IsUtf8(password)) {
    throw Error(ErrorCode::kInvalidArgument, "A password must be {} to {} bytes of UTF-8 text.",
                kMinPasswordBytes, kMaxPasswordBytes);
  }
}

void RequireRoom(size_t count, std::string_view what) {
  if (count < kMaxAccounts) return;
  throw Error(ErrorCode::kLimitExceeded, "A server holds at most {} {}.", kMaxAccounts, what);
}

const User& RequireUser(const SystemCatalog& catalog, std::string_view name) {
  const User* user = catalog.FindUser(name);
  if (user == nullptr) throw Error(ErrorCode::kNotFound, "There is no user {}.", Quoted(name));
  return *user;
}

User& RequireUser(SystemCatalog& catalog, std::string_view name) {
  return catalog.users.at(RequireUser(std::as_const(catalog), name).name);
}

User& CreateUser(SystemCatalog& catalog, const std::string& name, Role role,
                 const std::string& password_hash) {
  CheckUserName(name);
  if (catalog.FindUser(name) != nullptr) {
    throw Error(ErrorCode::kDuplicateKey, "There is already a user {}.", Quoted(name));
  }
  RequireRoom(catalog.users.size(), "users");
  User& user =
      catalog.users[name] = {.name = name, .password_hash = password_hash, .created = WallNow()};
  user.set_role(role);
  return user;
}

void ChangeOwnPassword(User& user, const std::string& tested_hash, const std::string& new_hash) {
  if (user.password_hash != tested_hash) {
    throw Error(ErrorCode::kUnauthenticated, "Another call has changed the password meanwhile.");
  }
  user.password_hash = new_hash;
  user.must_change_password = false;
}

void DeleteUser(SystemCatalog& catalog, std::string_view name) {
  const std::string known = RequireUser(catalog, name).name;
  catalog.users.erase(known);
  std::erase_if(catalog.tokens, [&](const auto& entry) { return entry.second.user == known; });
}

Token CreateToken(SystemCatalog& catalog, const TokenOrder& order, std::string& secret) {
  if (order.description.size() > kMaxDescriptionBytes || !IsOneLine(order.description)) {
    throw Error(ErrorCode::kInvalidArgument,
                "A token's description must be one line of up to {} bytes.", kMaxDescriptionBytes);
  }
  if (order.lifetime_seconds > kMaxLifetimeSeconds) {
    throw Error(ErrorCode::kInvalidArgument, "A token's lifetime can be at most 100 years.");
  }
  if (catalog.users.empty()) {
    throw Error(ErrorCode::kInvalidState, "A token belongs to a user. Create a user first.");
  }
  const User& user = RequireUser(catalog, order.user);
  // Roles of one's own can allow more than the built-in one does.
  const bool has_own_roles =
      user.role() == Role::kAnyone || !std::ranges::all_of(user.roles, [](const std::string& role) {
        return RoleNamed(role).has_value();
      });
  const bool follows_user = has_own_roles && user.role() != Role::kAdmin;
  Token token{.user = user.name,
              .role = order.role.value_or(follows_user ? Role::kAnyone : user.role()),
              .description = order.description,
              .created = WallNow()};
  if (token.role > user.role() && !has_own_roles) {
    throw Error(ErrorCode::kInvalidState,
                "{} has the role {}, so its token cannot have the role {}.", Quoted(user.name),
                NameOf(user.role()), NameOf(token.role));
  }
  RequireRoom(catalog.tokens.size(), "tokens");
  if (order.lifetime_seconds > 0)
    token.expires = token.created + std::chrono::seconds(order.lifetime_seconds);
  do {
    secret = DrawSecret(token);
  } while (catalog.FindToken(token.id) != nullptr);
  return catalog.tokens[token.id] = token;
}

void RevokeToken(SystemCatalog& catalog, std::string_view id) {
  // The text is not repeated, as it may be a token's secret, given by mistake.
  if (catalog.tokens.erase(std::string(id)) == 0)
    throw Error(ErrorCode::kNotFound, "There is no token with that id.");
}

void RequireAdmin(const SystemCatalog& before, const SystemCatalog& after) {
  const auto is_admin = [](const auto& entry) {
    return entry.second.role() == Role::kAdmin && !entry.second.is_suspended;
  };
  if ((before.users.empty() && after.users.empty()) || std::ranges::any_of(after.users, is_admin))
    return;
  const auto last = std::ranges::find_if(before.users, is_admin);
  if (last == before.users.end()) {
    throw Error(
        ErrorCode::kInvalidState,
        "The first user must have the role admin, as every later call needs credentials. Run "
        "`nexus user create NAME --role admin`.");
  }
  throw Error(ErrorCode::kInvalidState, "{} is the last admin. Make another user an admin first.",
              Quoted(last->first));
}

void SetUpAdmin(const config::Settings& settings, SystemCatalog& catalog) {
  const std::string name = "admin";
  if (!settings.admin_password_file) {
    if (!settings.reset_admin_password) return;
    throw Error(ErrorCode::kInvalidArgument,
                "admin_password_mode is reset, which needs admin_password_file.");
  }
  const bool has_users = !catalog.users.empty();
  if (has_users && !settings.reset_admin_password) return;

  const std::string hash = HashPassword(ReadAdminPassword(*settings.admin_password_file));
  User& admin = catalog.users.contains(name) ? catalog.users[name]
                                             : CreateUser(catalog, name, Role::kAdmin, hash);
  admin.set_role(Role::kAdmin);
  admin.password_hash = hash;
  admin.is_suspended = admin.must_change_password = false;
  if (has_users) {
    LogWarning(
        "Reset the user \"admin\" to the role admin and the password in admin_password_file.");
  } else {
    LogInfo("Created the user \"admin\", with the password in admin_password_file.");
  }
}

}  // namespace nexus::service

// The rules for changing users and tokens. Above all: if there is any user, one is an admin.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "config/settings.h"
#include "server/service/access/system_catalog.h"

namespace nexus::service {

inline constexpr size_t kMaxUserNameBytes = 64;
inline constexpr size_t kMaxPasswordBytes = 1024;

// Each throws kInvalidArgument.
void CheckUserName(std::string_view name, std::string_view noun = "user");
void CheckPassword(std::string_view password);

struct TokenOrder {
  std::string user;
  std::optional<Role> role;
  std::string description;
  uint64_t lifetime_seconds = 0;  // 0 never expires.
};

// Each of these changes a copy of the catalog, or throws, naming the rule.
User& CreateUser(SystemCatalog& catalog, const std::string& name, Role role,
                 const std::string& password_hash);
// `tested_hash` is the one that the old password was found to match.
void ChangeOwnPassword(User& user, const std::string& tested_hash, const std::string& new_hash);
// With its tokens.
void DeleteUser(SystemCatalog& catalog, std::string_view name);
// Also fills `secret`, which is stored nowhere.
Token CreateToken(SystemCatalog& catalog, const TokenOrder& order, std::string& secret);
void RevokeToken(SystemCatalog& catalog, std::string_view id);

// Each throws kNotFound.
const User& RequireUser(const SystemCatalog& catalog, std::string_view name);
User& RequireUser(SystemCatalog& catalog, std::string_view name);

// Throws kLimitExceeded if there are as many users, tokens, roles or aliases as a server holds.
void RequireRoom(size_t count, std::string_view what);

// For a whole change. Throws kInvalidState if it would leave users without an admin.
void RequireAdmin(const SystemCatalog& before, const SystemCatalog& after);

// Does what admin_password_file and admin_password_mode ask for, and logs that.
void SetUpAdmin(const config::Settings& settings, SystemCatalog& catalog);

}  // namespace nexus::service

// The rules for changing users and tokens. Above all: if there is any user, one is an admin.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "config/settings.h"
#include "server/service/access/accounts.h"
#include "storage/database.h"

namespace nexus::service {

inline constexpr size_t kMaxUserNameBytes = 64;
inline constexpr size_t kMaxPasswordBytes = 1024;

// Each throws kInvalidArgument.
void CheckUserName(std::string_view name);
void CheckPassword(std::string_view password);

struct TokenOrder {
  std::string user;
  std::optional<Role> role;
  std::string description;
  uint64_t lifetime_seconds = 0;  // 0 never expires.
};

// One change within a transaction. Each throws, naming the rule, before it has written anything.
class AccountChange {
 public:
  explicit AccountChange(WriteTransaction& transaction)
      : transaction_(transaction), before_(Accounts::Load(transaction)) {}

  const Accounts& before() const { return before_; }

  User CreateUser(const std::string& name, Role role, const std::string& password_hash);
  User UpdateUser(std::string_view name, std::optional<Role> role,
                  const std::optional<std::string>& password_hash);
  void DeleteUser(std::string_view name);

  // Also fills `secret`, which is stored nowhere.
  Token CreateToken(const TokenOrder& order, std::string& secret);
  void RevokeToken(std::string_view id);

 private:
  void RequireAnotherAdmin(std::string_view name) const;

  WriteTransaction& transaction_;
  const Accounts before_;
};

// Throws kNotFound.
const User& RequireUser(const Accounts& accounts, std::string_view name);

// Does what admin_password_file and admin_password_mode ask for. For the server's start.
void SetUpAdmin(const config::Settings& settings, nexus::Database& database);

}  // namespace nexus::service

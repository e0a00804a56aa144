// Users and API tokens, and their stored form, which docs/security.md gives.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "server/service/access/caller.h"
#include "storage/graph/graph_view.h"
#include "storage/txn/write_transaction.h"

namespace nexus::service {

class SessionLedger;

struct User {
  std::string name;
  Role role = Role::kAnyone;
  std::string password_hash;
  WallTime created;
};

struct Token {
  std::string id;
  std::string user;
  Role role = Role::kAnyone;
  std::string secret_hash;
  std::string description;
  WallTime created;
  std::optional<WallTime> expires;
};

// Those of one snapshot.
struct Accounts {
  // Throws kDataDamaged for a definition that it cannot read: skipping it could open the server.
  static Accounts Load(const GraphView& view);

  const User* FindUser(std::string_view name) const;
  const Token* FindToken(std::string_view id) const;

  // What the caller's proof is worth here. Empty if nothing.
  std::optional<Role> RoleOf(const Caller& caller) const;

  Epoch epoch{};
  std::map<std::string, User, std::less<>> users;
  std::map<std::string, Token, std::less<>> tokens;
  // Sessions belong to no snapshot. With null, none counts as logged out.
  const SessionLedger* sessions = nullptr;
};

// These check nothing: see account_changes.h.
void Store(const User& user, WriteTransaction& transaction);
void Store(const Token& token, WriteTransaction& transaction);
void Erase(const User& user, WriteTransaction& transaction);
void Erase(const Token& token, WriteTransaction& transaction);

}  // namespace nexus::service

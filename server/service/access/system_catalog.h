// What the system database holds: users, tokens, roles, databases and aliases. It is a plain value.
// A change edits a copy, and the difference is committed.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>

#include "cypher/admin/privilege.h"
#include "server/service/access/caller.h"

namespace nexus::service {

class SessionLedger;

inline constexpr std::string_view kDefaultDatabase = "neo4j";  // As libraries expect.
inline constexpr std::string_view kSystemDatabase = "system";
inline constexpr std::string_view kPublicRole = "PUBLIC";  // Every user has it.

template <typename Item>
using ByName = std::map<std::string, Item, std::less<>>;

template <typename Item>
const Item* FindIn(const ByName<Item>& items, std::string_view name) {
  const auto found = items.find(name);
  return found == items.end() ? nullptr : &found->second;
}

struct User {
  // The highest built-in one.
  Role role() const;
  // In the place of any built-in ones that it has.
  void set_role(Role role);
  bool operator==(const User&) const = default;

  std::string name;
  std::set<std::string, std::less<>> roles;
  std::string password_hash;
  WallTime created;
  std::string home;  // A database or an alias. Empty for the default database.
  bool is_suspended = false;
  bool must_change_password = false;
};

struct Token {
  bool operator==(const Token&) const = default;

  std::string id;
  std::string user;
  // It may do what both this role and its user may. With kAnyone, all but manage the server.
  Role role = Role::kAnyone;
  std::string secret_hash;
  std::string description;
  WallTime created;
  std::optional<WallTime> expires;
};

using SharedPrivilege = std::shared_ptr<const cypher::admin::Privilege>;

struct RolePrivileges {
  // Each returns whether anything changed.
  bool Add(cypher::admin::Privilege privilege);
  bool Remove(const cypher::admin::Privilege& privilege);
  size_t size() const;
  bool operator==(const RolePrivileges&) const = default;

  // By database, and then by their text.
  ByName<ByName<SharedPrivilege>> by_database;
};

// 0 is no quota. An empty one is that of the settings.
struct Quotas {
  bool operator==(const Quotas&) const = default;

  std::optional<uint64_t> max_disk_bytes;
  std::optional<uint64_t> max_memory_bytes;
  std::optional<uint64_t> max_queries;
};

// By their names as options.
inline constexpr std::pair<const char*, std::optional<uint64_t> Quotas::*> kQuotaOptions[] = {
    {"maxDiskBytes", &Quotas::max_disk_bytes},
    {"maxMemoryBytes", &Quotas::max_memory_bytes},
    {"maxQueries", &Quotas::max_queries}};

struct DatabaseRecord {
  bool operator==(const DatabaseRecord&) const = default;

  std::string name;
  std::string uuid;  // It names the database's folder.
  WallTime created;  // 0 for the two that every server has.
  bool is_stopped = false;
  bool is_read_only = false;
  Quotas quotas;
};

struct SystemCatalog {
  // With the built-in roles, and the default and system databases.
  static const SystemCatalog& Initial();

  const User* FindUser(std::string_view name) const { return FindIn(users, name); }
  const Token* FindToken(std::string_view id) const { return FindIn(tokens, id); }
  // By its name or an alias, in any case.
  const DatabaseRecord* FindDatabase(std::string_view name) const;
  // Whether that very database still exists, and not another of its name.
  const DatabaseRecord* FindDatabase(std::string_view name, std::string_view uuid) const;
  std::string_view HomeOf(std::string_view user) const;

  // The highest built-in role that the caller's proof is good for. Empty if it is no longer good.
  std::optional<Role> RoleOf(const Caller& caller) const;

  ByName<User> users;
  ByName<Token> tokens;
  ByName<RolePrivileges> roles;
  ByName<DatabaseRecord> databases;
  ByName<std::string> aliases;
  // Sessions are not stored. With null, none counts as logged out.
  const SessionLedger* sessions = nullptr;
};

}  // namespace nexus::service

// The commands for roles, their members and their privileges.
#include <algorithm>

#include "base/error.h"
#include "base/text/printable.h"
#include "base/value/limits.h"
#include "cypher/value/stored.h"
#include "server/service/access/account_changes.h"
#include "server/service/commands/command.h"

namespace nexus::service {
namespace {

constexpr size_t kMaxPrivilegesOfRole = 10'000;
constexpr uint64_t kMaxTestedValueBytes = uint64_t{64} << 10;

RolePrivileges& RequireRole(SystemCatalog& catalog, const std::string& name) {
  if (!catalog.roles.contains(name))
    throw Error(ErrorCode::kNotFound, "There is no role {}.", Quoted(name));
  return catalog.roles[name];
}

void RefuseBuiltInRole(const std::string& name) {
  if (!SystemCatalog::Initial().roles.contains(name)) return;
  throw Error(ErrorCode::kInvalidState,
              "The role {} is built in, and cannot be changed so. Use CREATE ROLE ... AS COPY OF.",
              Quoted(name));
}

void AddRole(const std::string& name, RolePrivileges privileges, SystemCatalog& catalog) {
  CheckUserName(name, "role");
  RequireRoom(catalog.roles.size(), "roles");
  if (catalog.roles.emplace(name, std::move(privileges)).second) return;
  throw Error(ErrorCode::kDuplicateKey, "There is already a role {}.", Quoted(name));
}

// Its members get the successor, if there is one.
void RemoveRole(const std::string& name, const std::string* successor, SystemCatalog& catalog) {
  RequireRole(catalog, name);
  RefuseBuiltInRole(name);
  catalog.roles.erase(name);
  for (auto& [user_name, user] : catalog.users) {
    if (user.roles.erase(name) > 0 && successor != nullptr) user.roles.insert(*successor);
  }
}

uint64_t ChangeMembers(const PreparedCommand& command, SystemCatalog& catalog) {
  using enum PreparedCommand::Operand;
  const bool grants = command.verb == PreparedCommand::Verb::kGrantRoles;
  uint64_t changes = 0;
  for (const std::string& role : command.Texts(kNames)) {
    RequireRole(catalog, role);
    if (role == kPublicRole && !grants)
      throw Error(ErrorCode::kInvalidState, "Every user has the role PUBLIC.");
    for (const std::string& name : command.Texts(kGrantees)) {
      User& user = RequireUser(catalog, name);
      if (role != kPublicRole)
        changes += grants ? size_t{user.roles.insert(role).second} : user.roles.erase(role);
    }
  }
  return changes;
}

Value TestedValueOf(const PreparedCommand& command, const cypher::admin::PropertyRule& rule) {
  if (!rule.has_value()) return Null();
  const cypher::Datum& value = command[PreparedCommand::Operand::kTestedValue];
  const bool needs_list = rule.test == cypher::admin::PropertyRule::Test::kIn;
  if (value.is_null() || !IsStorable(value) || (needs_list && !value.is(cypher::Kind::kList))) {
    throw Error(ErrorCode::kInvalidArgument, "A rule cannot test {} against {}.{}",
                Quoted(rule.key), KindName(value.kind()),
                needs_list        ? " IN takes a list."
                : value.is_null() ? " Use IS NULL."
                                  : "");
  }
  Value stored = ToStored(value);
  CheckValue(stored, {.max_value_bytes = kMaxTestedValueBytes});
  return stored;
}

uint64_t ChangePrivileges(const PreparedCommand& command, SystemCatalog& catalog) {
  using enum PreparedCommand::Operand;
  const bool grants = command.verb == PreparedCommand::Verb::kGrantPrivileges;
  std::vector<std::string> databases;
  if (command.Has(kNames)) {
    for (const std::string& name : command.Texts(kNames))
      databases.push_back(RequireDatabase(catalog, name).name);
  } else {
    databases = {command.privileges.front().database};
  }
  if (databases.size() * command.privileges.size() > 2 * kMaxPrivilegesOfRole) {
    throw Error(ErrorCode::kLimitExceeded, "A role holds at most {} privileges.",
                kMaxPrivilegesOfRole);
  }

  uint64_t changes = 0;
  for (const std::string& name : command.Texts(kGrantees)) {
    RolePrivileges& role = RequireRole(catalog, name);
    if (name != kPublicRole) RefuseBuiltInRole(name);
    for (cypher::admin::Privilege privilege : command.privileges) {
      if (privilege.rule) privilege.rule->value = TestedValueOf(command, *privilege.rule);
      for (const std::string& database : databases) {
        privilege.database = database;
        changes += (grants ? role.Add(privilege) : role.Remove(privilege)) ? 1 : 0;
      }
    }
    if (role.size() > kMaxPrivilegesOfRole) {
      throw Error(ErrorCode::kLimitExceeded, "A role holds at most {} privileges.",
                  kMaxPrivilegesOfRole);
    }
  }
  return changes;
}

}  // namespace

uint64_t ApplyToRoles(const PreparedCommand& command, SystemCatalog& catalog) {
  using enum PreparedCommand::Operand;
  using enum PreparedCommand::Verb;
  if (command.verb == kGrantRoles || command.verb == kRevokeRoles)
    return ChangeMembers(command, catalog);
  if (command.verb == kGrantPrivileges || command.verb == kRevokePrivileges)
    return ChangePrivileges(command, catalog);

  const std::string name = command.Text(kName);
  const bool exists = catalog.roles.contains(name);
  if (command.is_conditional && exists == (command.verb == kCreateRole)) return 0;
  if (command.verb == kRenameRole) {
    const std::string new_name = command.Text(kOtherName);
    AddRole(new_name, RequireRole(catalog, name), catalog);
    RemoveRole(name, &new_name, catalog);
    return 1;
  }
  RolePrivileges copied;
  if (command.Has(kOtherName)) copied = RequireRole(catalog, command.Text(kOtherName));
  if (command.verb == kDropRole || (command.replaces && exists)) RemoveRole(name, nullptr, catalog);
  if (command.verb == kCreateRole) AddRole(name, std::move(copied), catalog);
  return 1;
}

}  // namespace nexus::service

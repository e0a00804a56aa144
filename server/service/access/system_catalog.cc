#include "server/service/access/system_catalog.h"

#include <absl/strings/ascii.h>

#include "server/service/access/privilege_text.h"
#include "server/service/access/session_ledger.h"
#include "storage/file/database_folders.h"

namespace nexus::service {
namespace {

constexpr Role kBuiltInRoles[] = {Role::kAdmin, Role::kWriter, Role::kReader};

SystemCatalog MakeInitialCatalog() {
  SystemCatalog catalog;
  catalog.roles[std::string(kPublicRole)];
  RolePrivileges privileges;
  const auto grant = [&](Role role, std::initializer_list<std::string_view> actions) {
    for (const std::string_view name : actions) {
      const cypher::admin::Action* action = cypher::admin::FindAction(name);
      privileges.Add({.action = action});
      if (action->has_segment())
        privileges.Add({.action = action, .entity = EntityKind::kRelationship});
    }
    catalog.roles[std::string(NameOf(role))] = privileges;
  };
  grant(Role::kReader, {"access", "match", "load"});
  grant(Role::kWriter, {"write", "schema"});
  grant(Role::kAdmin, {"admin", "dbms_actions"});
  for (const auto& [name, uuid] : {std::pair(kDefaultDatabase, kDefaultDatabaseUuid),
                                   std::pair(kSystemDatabase, kSystemDatabaseUuid)}) {
    catalog.databases[std::string(name)] = {std::string(name), std::string(uuid)};
  }
  return catalog;
}

}  // namespace

Role User::role() const {
  for (const Role role : kBuiltInRoles) {
    if (roles.contains(NameOf(role))) return role;
  }
  return Role::kAnyone;
}

void User::set_role(Role role) {
  for (const Role old : kBuiltInRoles) roles.erase(std::string(NameOf(old)));
  if (role != Role::kAnyone) roles.emplace(NameOf(role));
}

bool RolePrivileges::Add(cypher::admin::Privilege privilege) {
  SharedPrivilege& place = by_database[privilege.database][PrivilegeText(privilege)];
  if (place) return false;
  place = std::make_shared<cypher::admin::Privilege>(std::move(privilege));
  return true;
}

bool RolePrivileges::Remove(const cypher::admin::Privilege& privilege) {
  const auto found = by_database.find(privilege.database);
  if (found == by_database.end() || found->second.erase(PrivilegeText(privilege)) == 0)
    return false;
  if (found->second.empty()) by_database.erase(found);
  return true;
}

size_t RolePrivileges::size() const {
  size_t count = 0;
  for (const auto& [database, privileges] : by_database) count += privileges.size();
  return count;
}

const SystemCatalog& SystemCatalog::Initial() {
  static const SystemCatalog& initial = *new SystemCatalog(MakeInitialCatalog());
  return initial;
}

const DatabaseRecord* SystemCatalog::FindDatabase(std::string_view name) const {
  if (const DatabaseRecord* record = FindIn(databases, name)) return record;
  const std::string lower = absl::AsciiStrToLower({name.data(), name.size()});
  const std::string* target = FindIn(aliases, lower);
  return FindIn(databases, target != nullptr ? *target : lower);
}

const DatabaseRecord* SystemCatalog::FindDatabase(std::string_view name,
                                                  std::string_view uuid) const {
  const DatabaseRecord* record = FindIn(databases, name);
  return record != nullptr && record->uuid == uuid ? record : nullptr;
}

std::string_view SystemCatalog::HomeOf(std::string_view user) const {
  const User* found = FindUser(user);
  return found != nullptr && !found->home.empty() ? found->home : kDefaultDatabase;
}

std::optional<Role> SystemCatalog::RoleOf(const Caller& caller) const {
  const User* user = FindUser(caller.user);
  const bool is_active = user != nullptr && !user->is_suspended;
  switch (caller.proof) {
    case Caller::Proof::kNone:
      return Role::kAnyone;
    case Caller::Proof::kServerIsOpen:
      if (users.empty()) return Role::kAdmin;
      break;
    case Caller::Proof::kSession:
      if (sessions != nullptr && sessions->HasEnded(caller.user, caller.session_number)) break;
      if (is_active && user->password_hash == caller.password_hash) return user->role();
      break;
    case Caller::Proof::kToken:
      if (const Token* token = FindToken(caller.token_id); is_active && token != nullptr &&
                                                           token->user == caller.user &&
                                                           WallNow() < caller.token_expires) {
        return std::min(user->role(), token->role == Role::kAnyone ? Role::kWriter : token->role);
      }
      break;
  }
  return std::nullopt;
}

}  // namespace nexus::service

#include "server/service/access/rights.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>

#include "base/checksum.h"
#include "base/error.h"
#include "base/text/printable.h"
#include "cypher/value/stored.h"
#include "server/service/access/privilege_text.h"

namespace nexus::service {
namespace {

using cypher::admin::Privilege;

constexpr uint16_t kServerRights = Right::kDatabases | Right::kServer;

// Where a right comes from.
struct RightSource {
  uint16_t right;
  Role role;
  std::string_view privilege;
  bool is_in_database = true;
};

constexpr RightSource kRightSources[] = {
    {Right::kAccess, Role::kReader, "ACCESS"},
    {Right::kWrite, Role::kWriter, "WRITE"},
    {Right::kIndexes, Role::kWriter, "INDEX MANAGEMENT"},
    {Right::kConstraints, Role::kWriter, "CONSTRAINT MANAGEMENT"},
    {Right::kStart, Role::kAdmin, "START"},
    {Right::kStop, Role::kAdmin, "STOP"},
    {Right::kTransactions, Role::kAdmin, "TRANSACTION MANAGEMENT"},
    {Right::kMaintenance, Role::kAdmin, "ADMIN"},
    {Right::kLoad, Role::kReader, "LOAD ON ALL DATA", false},
    {Right::kDatabases, Role::kAdmin, "DATABASE MANAGEMENT ON DBMS", false},
    {Right::kServer, Role::kAdmin, "ALL ON DBMS", false}};

// The most that a token of that role allows.
uint16_t CeilingOf(Role role) {
  uint16_t ceiling = 0;
  for (const RightSource& source : kRightSources) {
    if (role == Role::kAnyone ? source.right != Right::kServer : source.role <= role)
      ceiling |= source.right;
  }
  return ceiling;
}

// Calls visit(text, privilege) for each of the user's that bears on the database.
void ForEachPrivilege(const SystemCatalog& catalog, std::string_view user,
                      std::string_view database, const auto& visit) {
  const auto is_home = [&] {
    const DatabaseRecord* home = catalog.FindDatabase(catalog.HomeOf(user));
    return home != nullptr && home->name == database;
  };
  for (const std::string_view name : RolesOf(catalog, user)) {
    const RolePrivileges* role = FindIn(catalog.roles, name);
    if (role == nullptr || role->by_database.empty()) continue;
    const auto visit_all = [&](const ByName<SharedPrivilege>* privileges) {
      if (privileges == nullptr) return;
      for (const auto& [text, privilege] : *privileges) visit(text, privilege);
    };
    visit_all(FindIn(role->by_database, cypher::admin::kEveryDatabase));
    if (database != cypher::admin::kHomeDatabase) visit_all(FindIn(role->by_database, database));
    if (const auto* at_home = FindIn(role->by_database, cypher::admin::kHomeDatabase);
        at_home && is_home())
      visit_all(at_home);
  }
}

// A bit each for traversing and for reading, for nodes and for relationships.
unsigned SeenWholly(const Privilege& privilege) {
  const cypher::admin::Action& action = *privilege.action;
  if (privilege.label_or_type || privilege.rule) return 0;
  const unsigned seen = (action.traverses ? 1U : 0U) | (action.reads && !privilege.key ? 2U : 0U);
  return action.has_segment() ? seen << 2 * Raw(privilege.entity) : seen | seen << 2;
}

}  // namespace

std::vector<std::string_view> RolesOf(const SystemCatalog& catalog, std::string_view user) {
  if (catalog.users.empty()) return {NameOf(Role::kAdmin)};
  const User* found = catalog.FindUser(user);
  if (found == nullptr) return {};
  std::vector<std::string_view> roles;
  roles.reserve(found->roles.size() + 1);
  roles.assign(found->roles.begin(), found->roles.end());
  roles.push_back(kPublicRole);
  return roles;
}

Rights Rights::Of(const SystemCatalog& catalog, const Caller& caller, std::string_view database) {
  constexpr unsigned kSeenAll = 15;
  Rights rights{std::string(database)};
  const std::optional<Role> role = catalog.RoleOf(caller);
  if (caller.is_anonymous() || !role) return rights;

  uint16_t denied = 0;
  unsigned seen = 0;
  ForEachPrivilege(
      catalog, caller.user, database, [&](const std::string&, const SharedPrivilege& privilege) {
        const cypher::admin::Action& action = *privilege->action;
        (privilege->denies ? denied : rights.bits) |= action.rights;
        if (!privilege->denies) seen |= SeenWholly(*privilege);
        rights.is_restricted |= privilege->denies && (action.traverses || action.reads);
      });
  rights.is_restricted |= seen != kSeenAll;
  // No denial can lock the admins out.
  rights.bits &= ~(role == Role::kAdmin ? denied & ~kServerRights : denied);
  if (const Token* token = catalog.FindToken(caller.token_id)) {
    rights.bits &= CeilingOf(token->role);
  } else if (const User* user = catalog.FindUser(caller.user);
             user != nullptr && user->must_change_password) {
    rights.must_change_password = true;
    rights.bits = 0;
  }

  if (database.empty()) {
    rights.bits &= kServerRights;
    rights.is_restricted = false;
  } else if (database == kSystemDatabase) {
    // Anyone may send commands there, but its files are the server's.
    rights.is_restricted = !rights.Has(Right::kServer);
    rights.bits = (rights.bits & kServerRights) | Right::kAccess |
                  (rights.is_restricted ? 0 : Right::kMaintenance | Right::kTransactions);
  } else if (rights.is_restricted) {
    ForEachPrivilege(catalog, caller.user, database,
                     [&](const std::string& text, const SharedPrivilege& privilege) {
                       if (!privilege->action->traverses && !privilege->action->reads) return;
                       rights.rules.push_back(privilege);
                       rights.rules_id += Xxh3(text);
                     });
  }
  if (rights.is_restricted) rights.rules_id |= 1;
  return rights;
}

void Rights::Require(uint16_t wanted, std::string_view action, const Caller& caller,
                     std::string_view called) const {
  if (Has(wanted)) return;
  if (must_change_password) {
    throw Error(
        ErrorCode::kPermissionDenied,
        "The password must be changed first. In the database system, run ALTER CURRENT USER SET "
        "PASSWORD FROM 'old' TO 'new'; or run `nexus user password`.")
        .Because("CredentialsExpired");
  }
  const RightSource& source = *std::ranges::find_if(
      kRightSources, [&](const RightSource& each) { return (each.right & wanted & ~bits) != 0; });
  if (database == kSystemDatabase && source.role != Role::kAdmin) {
    throw Error(ErrorCode::kPermissionDenied,
                "The database system takes only administration commands. Choose another database.");
  }
  const std::string holding = caller.role >= source.role ? "is denied it"
                              : caller.role == Role::kAnyone
                                  ? "has neither"
                                  : fmt::format("has the role {}", NameOf(caller.role));
  throw Error(ErrorCode::kPermissionDenied,
              "{} needs the role {} or the privilege {}{}, and {} {}.", action, NameOf(source.role),
              source.privilege,
              source.is_in_database
                  ? " on the database " + QuotedExcerpt(called.empty() ? database : called)
                  : "",
              caller.Describe(), holding);
}

void Rights::RequireSeeingAll(std::string_view action, const Caller& caller) const {
  Require(Right::kAccess, action, caller);
  if (!is_restricted) return;
  throw Error(ErrorCode::kPermissionDenied,
              "{} needs the privilege to read all of the database {}, and {} may read only a part.",
              action, Quoted(database), caller.Describe());
}

bool Rights::Cover(const Rights& earlier) const {
  if (!Has(earlier.bits)) return false;
  if (!is_restricted || rules_id == earlier.rules_id) return true;
  const auto are_among = [](const Rights& some, bool denials, const Rights& all) {
    const absl::flat_hash_set<SharedPrivilege> known(all.rules.begin(), all.rules.end());
    return std::ranges::all_of(some.rules, [&](const SharedPrivilege& rule) {
      return rule->denies != denials || known.contains(rule);
    });
  };
  return earlier.is_restricted && are_among(earlier, false, *this) &&
         are_among(*this, true, earlier);
}

std::vector<AccessRule> Rights::MakeRules() const {
  std::vector<AccessRule> made;
  for (const SharedPrivilege& privilege : rules) {
    const cypher::admin::Action& action = *privilege->action;
    AccessRule rule{.denies = privilege->denies, .label_or_type = privilege->label_or_type};
    if (const auto& test = privilege->rule) {
      rule.condition = {
          test->key, RuleText(*test),
          [test = *test, constant = cypher::FromStored(test->value)](const Value* value) {
            return test.IsMetBy(value != nullptr ? cypher::FromStored(*value) : cypher::Datum(),
                                constant);
          }};
    }
    for (const EntityKind entity : {EntityKind::kNode, EntityKind::kRelationship}) {
      if (action.has_segment() && entity != privilege->entity) continue;
      rule.entity = entity;
      // Denying MATCH of some properties leaves their entities visible.
      if (action.traverses && !(privilege->denies && privilege->key)) made.push_back(rule);
      if (!action.reads) continue;
      made.emplace_back(rule).is_read = true;
      made.back().key = privilege->key;
    }
  }
  return made;
}

}  // namespace nexus::service

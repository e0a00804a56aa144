#include "server/service/commands/catalog_listings.h"

#include <absl/strings/match.h>
#include <fmt/format.h>

#include <algorithm>

#include "cypher/procedures/rows.h"
#include "server/service/access/privilege_text.h"
#include "server/service/access/rights.h"

namespace nexus::service {
namespace {

using cypher::Datum;
using cypher::Items;
using cypher::admin::Listing;

Datum TextOrNull(std::string_view text) { return text.empty() ? Datum() : Datum::String(text); }

Datum UserRow(const SystemCatalog& catalog, const User& user) {
  return Datum::Map({{"user", Datum::String(user.name)},
                     {"roles", cypher::StringList(RolesOf(catalog, user.name))},
                     {"passwordChangeRequired", Datum::Boolean(user.must_change_password)},
                     {"suspended", Datum::Boolean(user.is_suspended)},
                     {"home", TextOrNull(user.home)}});
}

Items ListRoles(Listing listing, const SystemCatalog& catalog) {
  const bool has_members =
      listing == Listing::kRolesWithUsers || listing == Listing::kPopulatedRolesWithUsers;
  const bool has_empty = listing == Listing::kRoles || listing == Listing::kRolesWithUsers;
  std::map<std::string_view, std::vector<std::string_view>> members;
  for (const auto& [name, user] : catalog.users) {
    for (const std::string_view role : RolesOf(catalog, name)) members[role].push_back(name);
  }
  Items rows;
  for (const auto& [role, privileges] : catalog.roles) {
    std::vector<std::string_view>& users = members[role];
    if (users.empty() && !has_empty) continue;
    if (users.empty() || !has_members) users = {""};
    for (const std::string_view user : users) {
      rows.push_back(Datum::Map({{"role", Datum::String(role)},
                                 {"member", TextOrNull(user)},
                                 {"immutable", Datum::Boolean(RoleNamed(role).has_value())}}));
    }
  }
  return rows;
}

void AddPrivileges(Listing listing, const SystemCatalog& catalog, std::string_view role,
                   std::string_view user, Items& rows) {
  const RolePrivileges* found = FindIn(catalog.roles, role);
  if (found == nullptr) return;
  const bool revokes =
      listing == Listing::kRoleRevokeCommands || listing == Listing::kUserRevokeCommands;
  const std::string grantee = user.empty() ? fmt::format("`{}`", role) : "$role";
  for (const auto& [database, privileges] : found->by_database) {
    for (const auto& [text, privilege] : privileges) {
      rows.push_back(Datum::Map(
          {{"access", Datum::String(privilege->denies ? "DENIED" : "GRANTED")},
           {"action", Datum::String(privilege->action->name)},
           {"resource", Datum::String(ResourceText(*privilege))},
           {"graph", Datum::String(database == cypher::admin::kHomeDatabase ? "HOME" : database)},
           {"segment", Datum::String(SegmentText(*privilege))},
           {"role", Datum::String(role)},
           {"immutable", Datum::Boolean(RoleNamed(role).has_value())},
           {"user", TextOrNull(user)},
           {"command", Datum::String(revokes ? fmt::format("REVOKE {} FROM {}", text, grantee)
                                             : fmt::format("{} TO {}", text, grantee))}}));
    }
  }
}

}  // namespace

bool IsListed(const ListedNames& names, const std::string& name) {
  return !names || std::ranges::any_of(*names, [&](const std::string& wanted) {
    return absl::EqualsIgnoreCase(wanted, name);
  });
}

bool MayList(const SystemCatalog& catalog, const Caller& caller, std::string_view database) {
  return Rights::Of(catalog, caller, database)
      .HasAny(Right::kAccess | Right::kStart | Right::kStop | Right::kMaintenance |
              Right::kDatabases);
}

Items ListAliases(const SystemCatalog& catalog, const Caller& caller, const ListedNames& names) {
  Items rows;
  for (const auto& [alias, database] : catalog.aliases) {
    if (!IsListed(names, alias) || !MayList(catalog, caller, database)) continue;
    rows.push_back(Datum::Map({{"name", Datum::String(alias)},
                               {"database", Datum::String(database)},
                               {"location", Datum::String("local")}}));
  }
  return rows;
}

Items ListAccounts(Listing listing, const SystemCatalog& catalog, const Caller& caller,
                   const ListedNames& names) {
  using enum Listing;
  Items rows;
  if (listing == kCurrentUser) {
    if (const User* user = catalog.FindUser(caller.user)) rows.push_back(UserRow(catalog, *user));
    return rows;
  }
  const bool is_of_users =
      listing == kUserPrivileges || listing == kUserCommands || listing == kUserRevokeCommands;
  const std::vector<std::string> own = {caller.user};
  if (!is_of_users || names.value_or(own) != own) {
    Rights::Of(catalog, caller).Require(Right::kServer, "Listing users and roles", caller);
  }

  if (is_of_users) {
    for (const std::string& user : names.value_or(own)) {
      if (!catalog.users.contains(user)) continue;
      for (const std::string_view role : RolesOf(catalog, user))
        AddPrivileges(listing, catalog, role, user, rows);
    }
  } else if (listing == kUsers) {
    for (const auto& [name, user] : catalog.users) rows.push_back(UserRow(catalog, user));
  } else if (listing < kRolePrivileges) {
    rows = ListRoles(listing, catalog);
  } else {
    for (const auto& [role, privileges] : catalog.roles) {
      if (!names || std::ranges::count(*names, role) > 0)
        AddPrivileges(listing, catalog, role, "", rows);
    }
  }
  return rows;
}

}  // namespace nexus::service

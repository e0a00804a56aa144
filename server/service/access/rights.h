// What one caller may do in one database, by all its roles. A denial outweighs any grant.
#pragma once

#include <vector>

#include "server/service/access/system_catalog.h"
#include "storage/access/rules.h"

namespace nexus::service {

using cypher::admin::Right;

struct Rights {
  // `database` is a name in lower case, and no alias. It need not exist. With none, they are the
  // rights over the server alone.
  static Rights Of(const SystemCatalog& catalog, const Caller& caller,
                   std::string_view database = {});

  bool Has(uint16_t wanted) const { return (bits & wanted) == wanted; }
  bool HasAny(uint16_t wanted) const { return (bits & wanted) != 0; }
  // Whether it may read every node, relationship and property.
  bool sees_all() const { return Has(Right::kAccess) && !is_restricted; }
  // Each throws kPermissionDenied, which says that `action` needs more. An error calls the database
  // `called`, if that is given.
  void Require(uint16_t wanted, std::string_view action, const Caller& caller,
               std::string_view called = {}) const;
  void RequireSeeingAll(std::string_view action, const Caller& caller) const;

  // Whether all that `earlier` allowed is still allowed.
  bool Cover(const Rights& earlier) const;

  // For a restricted view.
  std::vector<AccessRule> MakeRules() const;

  std::string database;
  uint16_t bits = 0;
  bool must_change_password = false;
  bool is_restricted = false;
  // If it is restricted: the privileges to traverse and to read, and a digest of them that is not
  // 0.
  std::vector<SharedPrivilege> rules;
  uint64_t rules_id = 0;
};

// The names of the caller's roles, PUBLIC among them.
std::vector<std::string_view> RolesOf(const SystemCatalog& catalog, std::string_view user);

}  // namespace nexus::service

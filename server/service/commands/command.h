// Cypher's administration commands, as changes to a copy of the system catalog.
#pragma once

#include "config/settings.h"
#include "cypher/admin/command.h"
#include "server/service/access/system_catalog.h"

namespace nexus::service {

// With all that takes long or is random, so that it can be applied more than once.
struct PreparedCommand : cypher::admin::Command {
  using Operand = cypher::admin::Operand;

  // Each throws kInvalidArgument if the operand is of another kind.
  std::string Text(Operand operand) const;
  std::vector<std::string> Texts(Operand operand) const;

  std::string password_hash;      // Of kPassword.
  std::string old_password_hash;  // The one that kOldPassword was found to match.
  std::string uuid;               // For a new database.
};

// Throws kPermissionDenied.
void RequireRightsFor(const PreparedCommand& command, const SystemCatalog& catalog,
                      const Caller& caller);

// Returns how many things have changed. After a failure the catalog is of no use.
uint64_t Apply(const PreparedCommand& command, const Caller& caller,
               const config::Settings& settings, SystemCatalog& catalog);

// Of a CREATE DATABASE: the name in its option cloneOf.
std::optional<std::string> CloneSourceOf(const PreparedCommand& command);

// Its parts, a file each.
uint64_t ApplyToDatabases(const PreparedCommand& command, const config::Settings& settings,
                          SystemCatalog& catalog);
uint64_t ApplyToAliases(const PreparedCommand& command, SystemCatalog& catalog);
uint64_t ApplyToUsers(const PreparedCommand& command, const Caller& caller, SystemCatalog& catalog);
uint64_t ApplyToRoles(const PreparedCommand& command, SystemCatalog& catalog);

// In lower case. Throws kInvalidArgument if no database or alias can be called so.
std::string CheckedDatabaseName(std::string_view name);
Error NoSuchDatabase(std::string_view name);
// Throws that.
const DatabaseRecord& RequireDatabase(const SystemCatalog& catalog, std::string_view name);

}  // namespace nexus::service

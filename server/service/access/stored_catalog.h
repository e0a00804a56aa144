// The system catalog as definitions, whose form docs/security.md gives.
#pragma once

#include <absl/functional/function_ref.h>

#include "server/service/access/system_catalog.h"
#include "storage/catalog/catalog.h"

namespace nexus::service {

// Of users, tokens and roles.
inline constexpr std::string_view kAccountPrefix = "access.";

// Throws kDataDamaged for a definition that it cannot read: skipping it could open the server.
SystemCatalog LoadCatalog(const Definitions& definitions);

// Calls `set` for each definition that differs. No text removes one.
void ListChanges(
    const SystemCatalog& before, const SystemCatalog& after,
    absl::FunctionRef<void(const std::string& name, const std::optional<std::string>& text)> set);

// For a backup of the default database, so that a server restored from it has its users.
Definitions AccountsToAttach(const SystemCatalog& catalog);
bool HasAccounts(const Definitions& definitions);
// The accounts that a default database has brought along: from such a backup, or from release 1.
// What they say of other databases is left out.
SystemCatalog AccountsIn(const Definitions& definitions);

}  // namespace nexus::service

// What SHOW lists of the system catalog, as admin::Host gives it. Each has only what the caller may
// see, or throws kPermissionDenied.
#pragma once

#include "cypher/admin/command.h"
#include "server/service/access/system_catalog.h"

namespace nexus::service {

using ListedNames = cypher::admin::Host::Names;

cypher::Items ListAliases(const SystemCatalog& catalog, const Caller& caller,
                          const ListedNames& names);
// Of users, roles or privileges.
cypher::Items ListAccounts(cypher::admin::Listing listing, const SystemCatalog& catalog,
                           const Caller& caller, const ListedNames& names);

// Whether there are no names, or it is among them, in any case.
bool IsListed(const ListedNames& names, const std::string& name);
// Whether the caller may know that it exists.
bool MayList(const SystemCatalog& catalog, const Caller& caller, std::string_view database);

}  // namespace nexus::service

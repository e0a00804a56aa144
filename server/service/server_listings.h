// What SHOW lists of a server, and TERMINATE TRANSACTIONS. Each has only what the caller may see.
#pragma once

#include "cypher/admin/command.h"
#include "server/service/server.h"

namespace nexus::service {

// As admin::Host::List.
cypher::Items ListServer(Server& server, Request& request, cypher::admin::Listing listing,
                         const cypher::admin::Host::Names& names);

}  // namespace nexus::service

#pragma once

#include <string>

#include "server/net/connections.h"
#include "server/service/server.h"

namespace nexus::http {

// In Prometheus's text format. No name or label comes from a client or from the graph.
std::string MetricsText(service::Server& server, const service::SystemCatalog& catalog,
                        const service::Caller& caller, const net::Connections& connections);

}  // namespace nexus::http

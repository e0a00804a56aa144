// The routes under /v1, which docs/http.md describes. Each returns its page, or the last part of
// it.
#pragma once

#include "server/http/messages/exchange.h"
#include "server/service/request_gate.h"
#include "server/service/server.h"

namespace nexus::http {

service::Task<Page> ServeLogin(service::Server& server, service::Request& request,
                               service::RequestGate& gate, Exchange& exchange);
service::Task<Page> ServeLogout(service::Server& server, service::Request& request,
                                service::RequestGate& gate, Exchange& exchange);
service::Task<Page> ServeStatus(service::Server& server, service::Request& request,
                                service::RequestGate& gate, Exchange& exchange);
service::Task<Page> ServeQuery(service::Server& server, service::Request& request,
                               service::RequestGate& gate, Exchange& exchange);
service::Task<Page> ServeSubscribe(service::Server& server, service::Request& request,
                                   service::RequestGate& gate, Exchange& exchange);

// One line, so that it can also end a stream.
Page ErrorPage(const Error& error);

}  // namespace nexus::http

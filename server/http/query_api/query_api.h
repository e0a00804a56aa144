// Neo4j's Query API: the routes under /db/NAME/query/v2.
#pragma once

#include "server/http/messages/exchange.h"
#include "server/http/query_api/transactions.h"
#include "server/service/request_gate.h"

namespace nexus::http::query_api {

// Usable from any thread.
class QueryApi {
 public:
  explicit QueryApi(service::Server& server);

  static bool Owns(std::string_view path) { return path.starts_with("/db/"); }
  static Page ErrorPage(const Error& error);

  // The caller has checked where the request comes from.
  service::Task<Page> Serve(Exchange& exchange);

 private:
  service::Task<service::Caller> Identify(Exchange& exchange);
  service::Task<std::string> Answer(Exchange& exchange, service::Request& request,
                                    service::RequestGate& gate, Step step, bool is_explicit);

  service::Server& server_;
  service::Method& login_;
  service::Method& query_;
  Transactions transactions_;
};

}  // namespace nexus::http::query_api

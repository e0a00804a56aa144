#pragma once

#include <optional>
#include <string_view>

#include "server/service/server.h"

namespace nexus::service {

// The way in and out for every request of every front end: who is calling, whether they may,
// whether there is room, and afterwards the metrics and the log. The request must outlive it.
class RequestGate {
 public:
  RequestGate(Server& server, Method& method, Request& request)
      : server_(server), method_(method), request_(request) {}

  // Comes before anything else is done for the request. `authorization` is the header's value, or
  // empty. Throws kUnauthenticated, kPermissionDenied, kOverloaded or kUnavailable.
  void Enter(std::string_view authorization);
  // For a connection that has logged in. Its proof must still be good.
  void Enter(Caller caller);

  // After Enter, for a method that acts on a database: that of this name, or with none the caller's
  // home database. Throws as Server::Use does.
  Task<> Use(std::string_view name);
  Database& database() const { return *database_; }
  // Lets the database go, once nothing of it is in use.
  void Leave() { database_.reset(); }

  // Makes an instant request count against a limit after all, since it turns out to be large.
  // Throws as Enter does.
  void CountAsWork();

  // False if the last Enter or CountAsWork found no room, or was not reached.
  bool is_admitted() const { return admission_.has_value(); }

  // Once the outcome is known, and before the client hears it. The failure has been explained.
  void Record(const std::optional<Error>& failure);

 private:
  void Pass(Caller caller);
  void Admit(Workload workload);

  Server& server_;
  Method& method_;
  Request& request_;
  std::optional<OpenRequests::Admission> admission_;
  bool is_counted_ = false;
  std::unique_ptr<Database> database_;
  std::string logged_database_;  // Empty for the default one.
};

}  // namespace nexus::service

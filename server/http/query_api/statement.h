// One request of the Query API, and the running of its statement.
#pragma once

#include "server/service/transaction.h"

namespace nexus::http::query_api {

struct Statement {
  std::string text;  // It may be empty within a transaction.
  Map parameters;
  Value metadata;
  bool wants_counters = false;
  bool is_read_only = false;
  bool wants_types = false;  // In the answer.
};

// An empty body is an empty statement. Throws kInvalidArgument.
Statement ReadStatement(std::string_view json, bool is_typed);

// Appends members of the answer's object, each with a comma after it. With no open transaction, it
// commits. After a failure, the caller must roll the open one back.
service::Task<> RunStatement(service::Database& database, service::Request& request,
                             service::Transaction* open, Statement& statement, std::string& out);

void AppendBookmarks(const service::Database& database, Epoch epoch, std::string& out);

}  // namespace nexus::http::query_api

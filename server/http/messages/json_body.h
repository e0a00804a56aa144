// Reads the bodies of requests. Each function throws kInvalidArgument.
#pragma once

#include <optional>
#include <string_view>

#include "formats/json/reader.h"
#include "formats/json/writer.h"
#include "server/http/messages/exchange.h"
#include "server/service/server.h"

namespace nexus::http {

struct QueryBody {
  std::string text;
  std::string database;
  Map parameters;
  JsonStyle style = JsonStyle::kPlain;
  bool read_only = false;
  std::optional<uint64_t> max_rows;
};

struct LoginBody {
  std::string user;
  std::string password;
};

// Leaves the caller on a worker or a query thread, with the memory to parse it.
service::Task<std::string> ReceiveJson(service::Server& server, service::Request& request,
                                       Exchange& exchange, const char* type);

// Gets each member that is not null, and returns whether it knows the key.
using MemberReader = absl::FunctionRef<bool(std::string_view key, const Json& value)>;
void ForEachMember(std::string_view json, std::string_view known_keys, MemberReader read);
// For such a reader.
std::string StringOf(std::string_view key, const Json& value);
bool FlagOf(std::string_view key, const Json& value);

QueryBody ReadQueryBody(std::string_view json);
LoginBody ReadLoginBody(std::string_view json);

}  // namespace nexus::http

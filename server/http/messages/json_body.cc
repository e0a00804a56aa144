#include "server/http/messages/json_body.h"

#include <absl/strings/match.h>
#include "base/bad_input.h"
#include "base/error.h"
#include "base/text/printable.h"
#include "formats/json/reader.h"

namespace nexus::http {
namespace {

// At most what parsing takes: the parser's copy and index of the text, and each value.
uint64_t BytesToParse(std::string_view json) {
  constexpr uint64_t kBytesPerValue = 72;
  const auto count = [&](char letter) -> uint64_t { return std::ranges::count(json, letter); };
  return 3 * json.size() +
         kBytesPerValue * (count(',') + 2 * count('[') + 2 * count(':') + 4 * count('{'));
}

}  // namespace

service::Task<std::string> ReceiveJson(service::Server& server, service::Request& request,
                                       Exchange& exchange, const char* type) {
  // A browser sends this type to another site only after asking, and the answer is no.
  if (!absl::StartsWithIgnoreCase(exchange.head().content_type, type)) {
    throw Error(ErrorCode::kInvalidArgument,
                "The Content-Type must be application/json. With curl, use --json.");
  }
  std::string body = co_await exchange.TakeBody(server.settings().max_message_bytes);
  co_await server.query_threads().TurnToDecode(request, body.size());
  request.Check(BytesToParse(body));
  co_return body;
}

void ForEachMember(std::string_view json, std::string_view known_keys, MemberReader read) try {
  JsonParser parser;
  Json::Members members;
  parser.Parse(json).ListMembers(members);
  for (const auto& [key, value] : members) {
    if (!value.is_null() && !read(key, value)) {
      throw BadInput("{} is not one of its keys, which are {}.", QuotedExcerpt(key), known_keys);
    }
  }
} catch (const BadInput& error) {
  throw Error(ErrorCode::kInvalidArgument, "The request's body: {}", error.what());
}

std::string StringOf(std::string_view key, const Json& value) {
  if (const std::optional<std::string_view> text = value.string()) return std::string(*text);
  throw BadInput("\"{}\" must be a string.", key);
}

bool FlagOf(std::string_view key, const Json& value) {
  const Value flag = value.ToValue();
  if (flag.If<bool>() == nullptr) throw BadInput("\"{}\" must be true or false.", key);
  return *flag.If<bool>();
}

QueryBody ReadQueryBody(std::string_view json) {
  QueryBody body;
  const auto read = [&](std::string_view key, const Json& value) {
    if (key == "text") {
      body.text = StringOf(key, value);
    } else if (key == "database") {
      body.database = StringOf(key, value);
    } else if (key == "parameters") {
      if (!value.is_object()) throw BadInput("\"parameters\" must be an object.");
      body.parameters = ToProperties(value);
    } else if (key == "tagged") {
      body.style = FlagOf(key, value) ? JsonStyle::kTagged : JsonStyle::kPlain;
    } else if (key == "read_only") {
      body.read_only = FlagOf(key, value);
    } else if (key == "max_rows") {
      const int64_t count = value.integer().value_or(-1);
      if (count < 0) throw BadInput("\"max_rows\" must be a whole number, from 0.");
      body.max_rows = count;
    } else {
      return false;
    }
    return true;
  };
  ForEachMember(json, "text, parameters, database, tagged, read_only and max_rows", read);
  if (body.text.empty()) {
    throw Error(ErrorCode::kInvalidArgument, "The request's body needs a statement, as \"text\".");
  }
  return body;
}

LoginBody ReadLoginBody(std::string_view json) {
  LoginBody login;
  ForEachMember(json, "user and password", [&](std::string_view key, const Json& value) {
    if (key != "user" && key != "password") return false;
    (key == "user" ? login.user : login.password) = StringOf(key, value);
    return true;
  });
  return login;
}

}  // namespace nexus::http

#include "server/http/json_api.h"

#include <absl/strings/match.h>

#include "base/error_table.h"
#include "server/http/messages/result_json.h"
#include "server/http/query_answer.h"
#include "server/service/operations/graph_counts.h"
#include "server/service/operations/parameters.h"
#include "server/service/operations/subscription.h"

namespace nexus::http {
namespace {

using service::Request;
using service::RequestGate;
using service::Server;
using service::Subscription;
using service::Task;

constexpr std::string_view kJson = "application/json";
constexpr std::string_view kJsonLines = "application/x-ndjson";

std::string_view DatabaseOf(const QueryBody& body, const Exchange& exchange) {
  return body.database.empty() ? exchange.head().database : body.database;
}

void AppendCountsByName(const service::CountsByName& counts, std::string& out) {
  AppendEach(counts, "{}", ",", out, [&](const auto& entry) {
    out += fmt::format("{}:{}", JsonString(entry.first), entry.second);
  });
}

std::string LinesOf(const Subscription::Part& part) {
  std::string out;
  if (part.header) {
    const std::string& reason = part.header->rerun_reason;
    AppendNames(part.header->columns, out += R"({"columns":)");
    out += reason.empty() ? R"(,"mode":"incremental")"
                          : R"(,"mode":"rerun","rerun_reason":)" + JsonString(reason);
    out += "}\n";
  }
  for (const Subscription::Changes& update : part.updates) {
    out += fmt::format(R"({{"epoch":{},"changes":)", update.epoch);
    AppendEach(update.weighted_rows, "[]", ",", out, [&](const auto& change) {
      out += fmt::format(R"({{"weight":{},"row":{}}})", change.second, change.first);
    });
    out += update.more ? ",\"more\":true}\n" : "}\n";
  }
  return out;
}

// An update that changes nothing, which every reader understands. Within an update it would end
// that, so there it is a space, which JSON allows before the next line.
std::string HeartbeatAfter(const Subscription::Part& part) {
  if (part.updates.empty() || part.updates.back().more) return " ";
  return fmt::format("{{\"epoch\":{},\"changes\":[]}}\n", part.updates.back().epoch);
}

}  // namespace

Task<Page> ServeLogin(Server& server, Request& request, RequestGate&, Exchange& exchange) {
  if (!exchange.has_small_body()) {
    throw Error(ErrorCode::kLimitExceeded, "The body of a login may take at most {} bytes.",
                service::kSmallMessageBytes);
  }
  const std::string json = co_await ReceiveJson(server, request, exchange, "application/json");
  const LoginBody login = ReadLoginBody(json);
  const service::Session session =
      co_await server.access().Login(request, login.user, login.password);
  co_return Page{
      200,
      fmt::format(R"({{"token":{},"lifetime_seconds":{},"role":"{}"}})"
                  "\n",
                  JsonString(session.token), session.lifetime.count(), NameOf(session.role)),
      kJson};
}

Task<Page> ServeLogout(Server& server, Request& request, RequestGate&, Exchange&) {
  server.access().Logout(request);
  co_return Page{200, "{}\n", kJson};
}

Task<Page> ServeStatus(Server&, Request& request, RequestGate& gate, Exchange& exchange) {
  co_await gate.Use(exchange.head().database);
  const service::Database& database = gate.database();
  const Snapshot snapshot = database.GetSnapshot();
  std::string out = fmt::format(
      R"({{"nodes":{},"relationships":{},"epoch":{},"server_version":{},"read_only_reason":{},)"
      R"("database":{},"user":{},"role":"{}")",
      snapshot.node_count(), snapshot.relationship_count(), snapshot.epoch(),
      JsonString(NEXUS_VERSION), JsonString(database.GetStatus().read_only_reason),
      JsonString(database.name()), JsonString(request.caller().user),
      NameOf(request.caller().role));
  AppendCountsByName(service::CountByLabel(snapshot), out += R"(,"labels":)");
  AppendCountsByName(service::CountByType(snapshot), out += R"(,"types":)");
  co_return Page{200, out + "}\n", kJson};
}

Task<Page> ServeQuery(Server& server, Request& request, RequestGate& gate, Exchange& exchange) {
  QueryBody body =
      ReadQueryBody(co_await ReceiveJson(server, request, exchange, "application/json"));
  co_await gate.Use(DatabaseOf(body, exchange));
  HeldBody answer = co_await AnswerQuery(gate.database(), request, std::move(body));
  gate.Leave();
  for (;;) {
    Page page{200, answer.TakeFirst(), kJson};
    if (answer.empty()) co_return page;
    Task<> sending = exchange.SendPart(std::move(page));
    co_await sending;
  }
}

Task<Page> ServeSubscribe(Server& server, Request& request, RequestGate& gate, Exchange& exchange) {
  QueryBody body =
      ReadQueryBody(co_await ReceiveJson(server, request, exchange, "application/json"));
  if (body.max_rows) {
    throw Error(ErrorCode::kInvalidArgument, "A live query has no \"max_rows\". Use LIMIT.");
  }
  co_await gate.Use(DatabaseOf(body, exchange));
  service::Database& database = gate.database();
  const auto read_parameters = [&] {
    return service::ReadParameters(std::move(body.parameters), database.limits(),
                                   request.cancellation());
  };
  const auto encode_row = [&](std::span<const cypher::Datum> row, const cypher::Context& context,
                              uint64_t max_bytes, std::string& out) {
    out.clear();
    return RowWriter(body.style, max_bytes, out).Append(row, context).has_value();
  };
  Subscription subscription(database, request, {body.text, read_parameters}, encode_row);
  for (;;) {
    const Subscription::Part part = co_await subscription.Next();
    Page page{200, LinesOf(part), kJsonLines};
    page.heartbeat = HeartbeatAfter(part);
    Task<> sending = exchange.SendPart(std::move(page));
    co_await sending;
  }
}

Page ErrorPage(const Error& error) {
  const ErrorCodeInfo& info = InfoOf(error.code());
  std::string out =
      fmt::format(R"({{"error":{{"code":"{}","message":{})", info.name, JsonString(error.what()));
  if (!error.reason().empty()) out += R"(,"reason":)" + JsonString(error.reason());
  if (error.position() && error.position()->line != 0) AppendPosition(*error.position(), out);
  return {info.http_status, out + "}}\n", kJson};
}

}  // namespace nexus::http

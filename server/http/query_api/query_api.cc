#include "server/http/query_api/query_api.h"

#include <absl/strings/escaping.h>
#include <absl/strings/match.h>
#include <re2/re2.h>

#include "base/error_table.h"
#include "formats/json/writer.h"
#include "server/http/messages/json_body.h"
#include "server/service/neo4j_codes.h"

namespace nexus::http::query_api {
namespace {

constexpr const char* kPlainType = "application/json";
constexpr const char* kTypedType = "application/vnd.neo4j.query";

}  // namespace

QueryApi::QueryApi(service::Server& server)
    : server_(server),
      login_(server.methods().Add("HttpBasicLogin", service::Role::kAnyone,
                                  service::Workload::kInstant, service::Method::Scope::kServer)),
      query_(server.methods().Add("HttpQueryApi", service::Role::kReader,
                                  service::Workload::kQueued, service::Method::Scope::kStatements)),
      transactions_(server) {}

Page QueryApi::ErrorPage(const Error& error) {
  const std::string_view code = error.code() == ErrorCode::kUnauthenticated
                                    ? "Neo.ClientError.Security.Unauthorized"
                                    : neo4j::StatusOf(error);
  const unsigned own = InfoOf(error.code()).http_status;
  const bool is_missing =
      error.reason() == "DatabaseNotFound" || error.reason() == "ProtocolViolation";
  const bool keeps_status = own == 401 || own == 403 || own >= 500 || (own == 404 && is_missing);
  return {keeps_status ? own : 400,
          fmt::format(R"({{"errors":[{{"code":"{}","message":{}}}]}})", code,
                      JsonString(neo4j::MessageOf(error))),
          kPlainType};
}

service::Task<service::Caller> QueryApi::Identify(Exchange& exchange) {
  constexpr std::string_view kBasic = "Basic ";
  service::AccessControl& access = server_.access();
  const std::string& header = exchange.head().authorization;
  if (access.catalog()->users.empty()) co_return access.authenticator().Identify("");
  if (!absl::StartsWithIgnoreCase(header, kBasic.data()))
    co_return access.authenticator().Identify(header);
  std::string pair;
  if (!absl::Base64Unescape(header.substr(kBasic.size()), &pair) || pair.find(':') == pair.npos)
    throw Error(ErrorCode::kUnauthenticated,
                "Basic authentication takes USER:PASSWORD, in Base64.");
  const std::string user = pair.substr(0, pair.find(':'));
  const std::string password = pair.substr(user.size() + 1);

  const auto request = server_.NewRequest(login_, exchange.head().peer, std::nullopt);
  exchange.Attach(request);
  service::RequestGate gate(server_, login_, *request);
  service::Caller caller;
  std::optional<Error> failure;
  try {
    gate.Enter("");
    caller = co_await access.Identify(*request, user, password);
  } catch (...) {
    failure = request->Explain(CurrentError());
  }
  gate.Record(failure);
  if (failure) throw Error(*failure);
  co_return caller;
}

service::Task<std::string> QueryApi::Answer(Exchange& exchange, service::Request& request,
                                            service::RequestGate& gate, Step step,
                                            bool is_explicit) {
  const RequestHead& head = exchange.head();
  const bool is_typed = absl::StartsWithIgnoreCase(head.content_type, kTypedType);
  std::string body;
  if (head.has_body)
    body = co_await ReceiveJson(server_, request, exchange, is_typed ? kTypedType : kPlainType);
  step.statement = ReadStatement(body, is_typed);
  std::string().swap(body);
  step.statement.wants_types = absl::StrContains(head.accept, kTypedType);
  if (is_explicit) {
    service::Task<std::string> taking = transactions_.Take(request, std::move(step));
    co_return co_await taking;
  }
  if (step.statement.text.empty()) {
    throw Error(ErrorCode::kInvalidArgument, "The request's body needs a \"statement\".")
        .Because("ProtocolViolation");
  }
  co_await gate.Use(step.database);
  service::Database& database = gate.database();
  request.set_metadata(step.statement.metadata);
  std::optional<service::Transaction> snapshot;
  if (step.statement.is_read_only) {
    snapshot.emplace(
        co_await service::Transaction::Begin(database, request, service::Transaction::Mode::kRead));
  }
  std::string members;
  co_await RunStatement(database, request, snapshot ? &*snapshot : nullptr, step.statement,
                        members);
  if (snapshot) AppendBookmarks(database, snapshot->view().epoch(), members);
  co_return members;
}

service::Task<Page> QueryApi::Serve(Exchange& exchange) {
  static const RE2 kPath(R"(/db/([^/]+)/query/v2(/tx(?:/([^/]+)(/commit)?)?)?/?)");
  const RequestHead& head = exchange.head();
  Step step;
  std::string explicit_part;
  std::string commit;
  if (!RE2::FullMatch(head.path, kPath, &step.database, &explicit_part, &step.transaction, &commit))
    co_return Page{404, "There is no such page. Queries go to /db/neo4j/query/v2.\n"};
  const bool may_delete = !step.transaction.empty() && commit.empty();
  const bool deletes = may_delete && head.method == "DELETE";
  if (head.method != "POST" && !deletes) {
    co_return Page{.status = 405,
                   .body = "This page takes POST.\n",
                   .allowed_methods = may_delete ? "POST, DELETE" : "POST"};
  }
  step.then = deletes          ? Step::Then::kRollBack
              : commit.empty() ? Step::Then::kStay
                               : Step::Then::kCommit;

  const auto request = server_.NewRequest(query_, head.peer, std::nullopt);
  service::RequestGate gate(server_, query_, *request);
  std::optional<Error> failure;
  std::string members;
  try {
    service::Caller caller = co_await Identify(exchange);
    exchange.Attach(request);
    gate.Enter(std::move(caller));
    exchange.KeepConnection();
    service::Task<std::string> answering =
        Answer(exchange, *request, gate, std::move(step), !explicit_part.empty());
    members = co_await answering;
  } catch (...) {
    failure = request->Explain(CurrentError());
  }
  gate.Record(failure);
  if (failure) co_return ErrorPage(*failure);
  if (deletes) co_return Page{};
  members.back() = '}';
  members.insert(0, 1, '{');
  co_return Page{202, std::move(members),
                 absl::StrContains(head.accept, kTypedType) ? kTypedType : kPlainType};
}

}  // namespace nexus::http::query_api

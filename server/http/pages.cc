#include "server/http/pages.h"

#include <algorithm>

#include "server/http/console_files.h"
#include "server/http/json_api.h"
#include "server/http/metrics_text.h"
#include "server/service/request_gate.h"

namespace nexus::http {
namespace {

using service::Request;
using service::Server;
using service::Task;
using enum service::Role;
using enum service::Workload;
using enum service::Method::Scope;

constexpr std::string_view kGet = "GET, HEAD";
constexpr std::string_view kPost = "POST";

// They tell of the whole server, and in detail of the default database.
Task<Page> ServeMetrics(Server& server, Request& request, service::RequestGate&,
                        Exchange& exchange) {
  const std::shared_ptr<const service::SystemCatalog> catalog = server.access().catalog();
  service::Rights::Of(*catalog, request.caller(), service::kDefaultDatabase)
      .RequireSeeingAll("Metrics", request.caller());
  co_return Page{200, MetricsText(server, *catalog, request.caller(), exchange.connections()),
                 "text/plain; version=0.0.4; charset=utf-8"};
}

struct Route {
  std::string_view path;
  std::string_view methods;
  std::string_view name;  // In metrics and logs.
  service::Role role;
  service::Workload workload;
  service::Method::Scope scope;
  Task<Page> (*serve)(Server&, Request&, service::RequestGate&, Exchange&);
};

constexpr Route kRoutes[] = {
    {"/metrics", kGet, "Metrics", kReader, kInstant, kServer, ServeMetrics},
    // A login counts itself: see AccessControl::Login.
    {"/v1/login", kPost, "HttpLogin", kAnyone, kInstant, kServer, ServeLogin},
    {"/v1/logout", kPost, "HttpLogout", kReader, kInstant, kServer, ServeLogout},
    {"/v1/status", kGet, "HttpStatus", kReader, kInstant, kDatabase, ServeStatus},
    // A write needs kWriter: see Database::BeginWrite.
    {"/v1/query", kPost, "HttpQuery", kReader, kQueued, kStatements, ServeQuery},
    {"/v1/subscribe", kPost, "HttpSubscribe", kReader, kStream, kDatabase, ServeSubscribe},
};

std::optional<Page> FindWrongUse(const RequestHead& head, std::string_view methods) {
  const bool is_get = head.method == "GET" || head.method == "HEAD";
  if (methods == kGet ? !is_get : head.method != kPost) {
    return Page{.status = 405,
                .body = fmt::format("This page takes {}.\n", methods),
                .allowed_methods = methods};
  }
  if (is_get && head.has_body) return Page{400, "This page takes no body.\n"};
  return std::nullopt;
}

Task<Page> PassGate(Server& server, service::Method& method, const Route& route,
                    Exchange& exchange) {
  const auto request = server.NewRequest(method, exchange.head().peer, std::nullopt);
  exchange.Attach(request);
  service::RequestGate gate(server, method, *request);
  std::optional<Error> failure;
  Page page;
  try {
    gate.Enter(exchange.head().authorization);
    if (route.workload != kInstant) exchange.KeepConnection();
    page = co_await route.serve(server, *request, gate, exchange);
  } catch (...) {
    failure = request->Explain(CurrentError());
  }
  gate.Record(failure);
  co_return failure ? ErrorPage(*failure) : std::move(page);
}

}  // namespace

std::optional<Page> Pages::FindOpenPage(const RequestHead& head) const {
  if (head.path == "/healthz") return Page{200, "ok\n"};
  if (head.path != "/readyz") return FindConsoleFile(head);
  const Stage stage = stage_;
  if (stage != Stage::kServing)
    return Page{503, stage == Stage::kStarting ? "starting\n" : "stopping\n"};
  const std::string obstacle = connections_.FindObstacle();
  return obstacle.empty() ? Page{200, "ready\n"} : Page{503, obstacle + "\n"};
}

void Pages::Answer(const std::shared_ptr<Exchange>& exchange) {
  const RequestHead& head = exchange->head();
  if (std::optional<Page> page = FindOpenPage(head)) {
    return exchange->Finish(FindWrongUse(head, kGet).value_or(*std::move(page)));
  }
  const bool is_neo4j = query_api::QueryApi::Owns(head.path);
  const Route* route = std::ranges::find(kRoutes, head.path, &Route::path);
  if (!is_neo4j && route == std::end(kRoutes)) {
    return exchange->Finish(
        {404, "There is no such page. The console is at /, and queries go to /v1/query.\n"});
  }
  if (auto refusal = is_neo4j ? std::nullopt : FindWrongUse(head, route->methods)) {
    return exchange->Finish(*std::move(refusal));
  }
  try {
    Admit(head);
  } catch (const Error& error) {
    return exchange->Finish(is_neo4j ? query_api::QueryApi::ErrorPage(error) : ErrorPage(error));
  }
  Serve(exchange, is_neo4j ? query_api_.value().Serve(*exchange)
                           : PassGate(*server_, *methods_[route - kRoutes], *route, *exchange));
}

void Pages::Admit(const RequestHead& head) {
  site_check_.Check({head.host, head.origin, head.fetch_site}, "and only the console's are served");
  if (head.lacks_certificate)
    throw Error(ErrorCode::kPermissionDenied, "This page needs a client certificate.");
  const MutexLock lock(mutex_);
  if (stage_ == Stage::kStarting) throw Error(ErrorCode::kUnavailable, "The server is starting.");
  if (stage_ == Stage::kStopping) throw service::ShuttingDown();
  ++running_;
}

service::Detached Pages::Serve(std::shared_ptr<Exchange> exchange, Task<Page> answer) {
  try {
    // Its frame must be gone before the server may be.
    Page page = co_await Task<Page>(std::move(answer));
    exchange->Finish(std::move(page));
  } catch (const std::bad_alloc&) {
    exchange->Finish({503});
  }
  const MutexLock lock(mutex_);
  --running_;
  request_ended_.notify_all();
}

void Pages::Attach(Server& server) {
  const MutexLock lock(mutex_);
  for (const Route& route : kRoutes) {
    methods_.push_back(&server.methods().Add(route.name, route.role, route.workload, route.scope));
  }
  server_ = &server;
  query_api_.emplace(server);
  stage_ = Stage::kServing;
}

void Pages::Detach() {
  const MutexLock lock(mutex_);
  stage_ = Stage::kStopping;
}

void Pages::AwaitLastRequest() {
  MutexLock lock(mutex_);
  request_ended_.wait(lock, [this]() NEXUS_REQUIRES(mutex_) { return running_ == 0; });
  query_api_.reset();
}

}  // namespace nexus::http

#include "server/http/pages.h"

#include "server/http/metrics_text.h"
#include "server/service/request_gate.h"

namespace nexus::http {
namespace {

unsigned StatusOf(ErrorCode code) {
  switch (code) {
    case ErrorCode::kUnauthenticated:
      return 401;
    case ErrorCode::kPermissionDenied:
      return 403;
    case ErrorCode::kOverloaded:
    case ErrorCode::kUnavailable:
      return 503;
    default:
      return 500;
  }
}

}  // namespace

Page Pages::Answer(const PageRequest& request) {
  const std::string_view path = request.target.substr(0, request.target.find('?'));
  if (path != "/healthz" && path != "/readyz" && path != "/metrics") {
    return {404, "There is no such page. The pages are /healthz, /readyz and /metrics.\n"};
  }
  if (request.method != "GET" && request.method != "HEAD") return {405, "Use GET or HEAD.\n"};
  if (path == "/healthz") return {200, "ok\n"};
  return path == "/readyz" ? Readiness() : Metrics(request);
}

void Pages::Attach(service::Service& service) {
  const std::lock_guard lock(mutex_);
  scrape_ = &service.methods().Add("Metrics", service::Role::kReader, service::Workload::kInstant);
  service_ = &service;
  stage_ = Stage::kServing;
}

void Pages::Detach() {
  const std::lock_guard lock(mutex_);
  service_ = nullptr;
  stage_ = Stage::kStopping;
}

Page Pages::Readiness() const {
  const Stage stage = stage_;
  if (stage == Stage::kServing) return {200, "ready\n"};
  return {503, stage == Stage::kStarting ? "starting\n" : "stopping\n"};
}

Page Pages::Metrics(const PageRequest& request) {
  if (request.lacks_certificate) return {403, "This page needs a client certificate.\n"};
  const std::lock_guard lock(mutex_);
  if (service_ == nullptr) return Readiness();
  const auto scrape = service_->NewRequest(*scrape_, std::string(request.peer), std::nullopt);
  service::RequestGate gate(*service_, *scrape_, *scrape);
  try {
    gate.Enter(request.authorization);
    Page page{200, MetricsText(*service_), "text/plain; version=0.0.4; charset=utf-8"};
    gate.Record(std::nullopt);
    return page;
  } catch (...) {
    const Error failure = CurrentError();
    gate.Record(failure);
    return {StatusOf(failure.code()), fmt::format("{}\n", failure.what())};
  }
}

}  // namespace nexus::http

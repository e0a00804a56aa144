#pragma once

#include <condition_variable>
#include <vector>

#include "base/mutex.h"
#include "server/http/messages/exchange.h"
#include "server/http/query_api/query_api.h"
#include "server/net/site_check.h"
#include "server/service/server.h"

namespace nexus::http {

// Finds each request its answer. The console's files and the health checks are served before there
// is a database, and after. Usable from any thread.
class Pages {
 public:
  Pages(const config::Settings& settings, const net::Connections& connections)
      : site_check_(settings, settings.http_listen), connections_(connections) {}

  // Takes no long work on the calling thread.
  void Answer(const std::shared_ptr<Exchange>& exchange);

  // The server is ready between these two.
  void Attach(service::Server& server);
  void Detach();
  // After Detach, and once the requests have been stopped. The service must live until it returns.
  void AwaitLastRequest();

 private:
  enum class Stage : uint8_t { kStarting, kServing, kStopping };

  std::optional<Page> FindOpenPage(const RequestHead& head) const;
  service::Detached Serve(std::shared_ptr<Exchange> exchange, service::Task<Page> answer);
  // Counts it as running, or throws.
  void Admit(const RequestHead& head);

  const net::SiteCheck site_check_;
  const net::Connections& connections_;
  std::atomic<Stage> stage_ = Stage::kStarting;
  Mutex mutex_;
  std::condition_variable request_ended_;
  size_t running_ ABSL_GUARDED_BY(mutex_) = 0;
  service::Server* server_ = nullptr;
  std::vector<service::Method*> methods_;  // By route.
  std::optional<query_api::QueryApi> query_api_;
};

}  // namespace nexus::http

#pragma once

#include <atomic>
#include <mutex>
#include <string>
#include <string_view>

#include "server/service/service.h"

namespace nexus::http {

struct PageRequest {
  std::string_view method;
  std::string_view target;
  std::string_view authorization;
  std::string_view peer;  // HOST:PORT
  // Mutual TLS is on, and the client showed no certificate.
  bool lacks_certificate = false;
};

struct Page {
  unsigned status;
  std::string body;
  std::string_view content_type = "text/plain; charset=utf-8";
};

// /healthz, /readyz and /metrics. They answer before there is a database, and after.
// Usable from any thread.
class Pages {
 public:
  // No answer repeats anything of the request.
  Page Answer(const PageRequest& request);

  // The server is ready between these two, and the service must live that long.
  void Attach(service::Service& service);
  void Detach();

 private:
  enum class Stage : uint8_t { kStarting, kServing, kStopping };

  Page Readiness() const;
  Page Metrics(const PageRequest& request);

  std::atomic<Stage> stage_ = Stage::kStarting;
  std::mutex mutex_;
  service::Service* service_ = nullptr;
  service::Method* scrape_ = nullptr;
};

}  // namespace nexus::http

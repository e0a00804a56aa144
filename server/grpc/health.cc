#include "server/grpc/health.h"

#include <pthread.h>

#include "grpc/health/v1/health.pb.h"
#include "server/grpc/network_call.h"
#include "server/grpc/routes.h"

namespace nexus::rpc {
namespace {

using grpc::health::v1::HealthCheckRequest;
using grpc::health::v1::HealthCheckResponse;

HealthCheckResponse::ServingStatus HealthOf(const std::string& name, const Health& health) {
  if (!name.empty() && std::ranges::count(ServiceNames(), name) == 0)
    return HealthCheckResponse::SERVICE_UNKNOWN;
  return health.IsServing() ? HealthCheckResponse::SERVING : HealthCheckResponse::NOT_SERVING;
}

}  // namespace

Health::Watcher::Watcher(Health& health, service::Request& request)
    : health_(health), request_(request) {
  const MutexLock lock(health_.mutex_);
  health_.watchers_.insert(&request_);
  health_.announced_.reset();
}

Health::Watcher::~Watcher() {
  const MutexLock lock(health_.mutex_);
  health_.watchers_.erase(&request_);
}

Health::Health(const net::Connections& connections)
    : connections_(connections),
      thread_([this](const std::stop_token& stop) { WakeWatchers(stop); }) {
  pthread_setname_np(thread_.native_handle(), "nexus-health");
}

void Health::AnnounceShutdown() {
  is_stopping_ = true;
  const MutexLock lock(mutex_);
  for (service::Request* watcher : watchers_) watcher->Wake();
}

void Health::WakeWatchers(const std::stop_token& stop) {
  constexpr std::chrono::milliseconds kInterval{500};
  while (SleepUnlessStopped(stop, kInterval)) {
    const MutexLock lock(mutex_);
    if (watchers_.empty()) continue;
    const bool is_serving = IsServing();
    if (std::exchange(announced_, is_serving) == is_serving) continue;
    for (service::Request* watcher : watchers_) watcher->Wake();
  }
}

service::Task<> ServeHealthCheck(Call& call) {
  Health& health = dynamic_cast<NetworkCall&>(call).health();
  HealthCheckRequest question;
  co_await call.Receive(question);
  HealthCheckResponse answer;
  answer.set_status(HealthOf(question.service(), health));
  if (answer.status() == HealthCheckResponse::SERVICE_UNKNOWN)
    throw Error(ErrorCode::kNotFound, "There is no service {}.", Quoted(question.service()));
  call.Reply(answer);
}

service::Task<> ServeHealthWatch(Call& call) {
  Health& health = dynamic_cast<NetworkCall&>(call).health();
  HealthCheckRequest question;
  co_await call.Receive(question);
  const Health::Watcher watcher(health, call.request());
  for (HealthCheckResponse told;;) {
    call.request().Check();
    const HealthCheckResponse::ServingStatus status = HealthOf(question.service(), health);
    if (status != told.status() && call.writable()) {
      told.set_status(status);
      call.Write(told);
    }
    co_await call.request().Sleep();
  }
}

}  // namespace nexus::rpc

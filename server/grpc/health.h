// gRPC's standard health service. The library's own would buffer any message from anyone.
#pragma once

#include <condition_variable>
#include <set>
#include <thread>

#include "base/mutex.h"
#include "server/grpc/call.h"
#include "server/net/connections.h"

namespace nexus::rpc {

// Usable from any thread.
class Health {
 public:
  // Has a request woken whenever the answer changes.
  class Watcher {
   public:
    Watcher(Health& health, service::Request& request);
    Watcher(const Watcher&) = delete;
    Watcher& operator=(const Watcher&) = delete;
    ~Watcher();

   private:
    Health& health_;
    service::Request& request_;
  };

  explicit Health(const net::Connections& connections);

  // As /readyz.
  bool IsServing() const { return !is_stopping_ && connections_.FindObstacle().empty(); }
  void AnnounceShutdown();

 private:
  void WakeWatchers(const std::stop_token& stop);

  const net::Connections& connections_;
  std::atomic<bool> is_stopping_ = false;
  Mutex mutex_;
  std::set<service::Request*> watchers_ ABSL_GUARDED_BY(mutex_);
  // What the watchers were last woken for. Empty if one has joined since.
  std::optional<bool> announced_ ABSL_GUARDED_BY(mutex_);
  std::jthread thread_;
};

service::Task<> ServeHealthCheck(Call& call);
service::Task<> ServeHealthWatch(Call& call);

}  // namespace nexus::rpc

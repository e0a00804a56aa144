#pragma once

#include <grpcpp/grpcpp.h>

#include <condition_variable>
#include <memory>
#include <thread>
#include <vector>

#include "base/mutex.h"
#include "server/service/server.h"

namespace nexus::rpc {

class Health;
class Intake;

// Accepts the calls of every service from one completion queue, and runs their routes.
//
// All polling threads share the queue, and a call runs on whichever of them heard of it. There is
// one more of them than there are cores, so one may sync the WAL (DiskWait::kHereIfAlone).
class Dispatcher {
 public:
  // Registers the services and the queue.
  Dispatcher(service::Server& server, Health& health, Intake& intake, grpc::ServerBuilder& builder);
  // It must outlive the service.
  ~Dispatcher();

  // Once the server has started.
  void Start();
  // Once the server has shut down. Waits for the last call to end.
  void Stop();

 private:
  class RawService;
  class CallCount;
  class RoutedCall;

  void Poll();

  service::Server& server_;
  Health& health_;
  Intake& intake_;
  service::Method standard_{"Standard", service::Role::kAnyone, service::Workload::kInstant};
  std::vector<std::unique_ptr<RawService>> services_;
  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  Mutex mutex_;
  std::condition_variable no_calls_;
  size_t calls_ ABSL_GUARDED_BY(mutex_) =
      0;  // Also those that have been asked for and not arrived.
  std::vector<std::jthread> threads_;
  bool is_stopped_ = false;
};

}  // namespace nexus::rpc

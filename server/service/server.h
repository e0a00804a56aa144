// What all front ends and all databases share: who may call, the limits on requests, and the
// threads.
//
// A request is a coroutine. It starts on its front end's thread and stays there while its work is
// short, since moving to another thread costs more than a small read or write. Long work moves to
// the workers and takes turns there in bounded steps. Waiting holds no thread, with one exception:
// see DiskWait.
#pragma once

#include <chrono>
#include <memory>

#include "config/settings.h"
#include "server/service/access_control.h"
#include "server/service/database.h"
#include "server/service/methods.h"
#include "server/service/open_requests.h"
#include "server/service/query_threads.h"
#include "server/service/write_counts.h"

namespace nexus::service {

class MemoryMonitor;

// Usable from any thread. Every request must have ended before it does.
class Server {
 public:
  // Opens the default and the system database.
  explicit Server(config::Settings settings);
  ~Server();

  const config::Settings& settings() const { return settings_; }
  std::chrono::seconds uptime() const;

  IdleLimit read_idle_limit() const;
  IdleLimit write_idle_limit() const;
  IdleLimit import_idle_limit() const;
  // For how long an import may keep other writers waiting.
  IdleLimit import_hold_limit() const;

  // A front end takes it through a RequestGate before it does anything for it.
  std::shared_ptr<Request> NewRequest(const Method& method, std::string peer,
                                      std::optional<Request::Clock::time_point> deadline);
  Methods& methods() { return methods_; }
  AccessControl& access() { return *access_; }
  OpenRequests& open_requests() { return open_requests_; }
  QueryThreads& query_threads() { return query_threads_; }
  WriteCounts& write_counts() { return write_counts_; }

  // For work that blocks for long, so that it cannot fill the workers.
  WorkerPool& maintenance_threads() { return maintenance_threads_; }

  DatabaseRegistry& databases() { return databases_; }
  // For opening and closing them.
  WorkerPool& opening_threads() { return opening_threads_; }
  PagePool& page_pool() { return *settings_.database.page_pool; }

  // The record of the database that a caller means by a name or an alias, or by none. Throws
  // kPermissionDenied, also for one that does not exist unless the caller could have used it;
  // kNotFound; or kUnavailable if it is stopped.
  static std::pair<const DatabaseRecord*, Rights> Resolve(const SystemCatalog& catalog,
                                                          const Caller& caller,
                                                          std::string_view name);
  // Opens that database if need be, after a call of `before_waiting`.
  Task<std::unique_ptr<Database>> Use(Request& request, std::string_view name, Database::Use use,
                                      const std::function<void()>* before_waiting = nullptr);

  // For a request that would never end by itself. Throws once it should, at shutdown too.
  void CheckStillWanted(const Request& request) const;

  // Await it before long work that belongs to no request yet.
  [[nodiscard]] WorkerPool::Entry EnterWorker() { return workers_.Enter(); }

  // Checkpoints, and closes the databases.
  void Close() { databases_.Close(); }

 private:
  const config::Settings settings_;
  const Request::Clock::time_point started_ = Request::Clock::now();
  Methods methods_;
  WriteCounts write_counts_;
  WorkerPool workers_;
  WorkerPool maintenance_threads_;
  QueryThreads query_threads_;
  WorkerPool opening_threads_;
  std::optional<AccessControl> access_;
  DatabaseRegistry databases_;  // Its tasks wake requests and read the catalog, so it ends first.
  OpenRequests open_requests_;
  std::unique_ptr<MemoryMonitor> memory_monitor_;
};

}  // namespace nexus::service

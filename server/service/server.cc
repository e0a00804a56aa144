#include "server/service/server.h"

#include "base/machine.h"
#include "server/service/memory_monitor.h"

namespace nexus::service {
namespace {

// So that a long verification does not hold up a backup or a checkpoint.
constexpr unsigned kMaintenanceThreads = 4;

// The writer may keep one worker for long, and a read may wait for the disk in another.
unsigned WorkerCount() { return UsableCores() + 2; }

}  // namespace

Server::Server(config::Settings settings)
    : settings_(FitToMemory(std::move(settings))),
      workers_("nexus-worker", WorkerCount()),
      maintenance_threads_("nexus-admin", kMaintenanceThreads),
      query_threads_(settings_),
      default_database_(std::make_unique<Database>(*this, settings_.database)),
      open_requests_(settings_),
      memory_monitor_(std::make_unique<MemoryMonitor>(*default_database_, open_requests_)) {
  default_database_->SetUpAdmin();
  access_.emplace(*this, *default_database_);
}

Server::~Server() = default;

std::chrono::seconds Server::uptime() const {
  return std::chrono::duration_cast<std::chrono::seconds>(Request::Clock::now() - started_);
}

IdleLimit Server::read_idle_limit() const {
  return {settings_.idle_read_timeout, "idle_read_timeout", "The call was ended."};
}

IdleLimit Server::write_idle_limit() const {
  return {settings_.idle_write_timeout, "idle_write_timeout", "The transaction was rolled back."};
}

IdleLimit Server::import_idle_limit() const {
  return {settings_.idle_import_timeout, "idle_import_timeout", "Nothing was imported."};
}

std::shared_ptr<Request> Server::NewRequest(const Method& method, std::string peer,
                                            std::optional<Request::Clock::time_point> deadline) {
  return std::make_shared<Request>(workers_, method.name, std::move(peer), deadline);
}

void Server::CheckStillWanted(const Request& request) const {
  request.Check();
  if (open_requests_.draining()) throw ShuttingDown();
}

}  // namespace nexus::service

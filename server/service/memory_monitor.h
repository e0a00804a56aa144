#pragma once

#include <thread>

#include "server/service/database_registry.h"
#include "server/service/open_requests.h"

namespace nexus::service {

// Takes memory back while the server is near max_memory_bytes: first from the caches, then from old
// snapshots, by ending the requests that read them. Growing jobs see to themselves
// (memory_queue.h).
class MemoryMonitor {
 public:
  // All must outlive it.
  MemoryMonitor(PagePool& pages, DatabaseRegistry& databases, OpenRequests& requests);

 private:
  void Watch(const std::stop_token& stop);
  void Reclaim();
  void EndOldSnapshots(const GraphState& latest, uint64_t wanted_bytes);

  PagePool& pages_;
  DatabaseRegistry& databases_;
  OpenRequests& requests_;
  uint64_t refusals_ = 0;  // When it last looked.
  std::jthread thread_;
};

// Sets the process's limit, and shrinks the caches that would leave too little of it for work.
config::Settings FitToMemory(config::Settings settings);

}  // namespace nexus::service

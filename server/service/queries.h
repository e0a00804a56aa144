#pragma once

#include <array>
#include <atomic>

#include "config/settings.h"
#include "server/cypher/engine.h"
#include "server/service/worker_pool.h"

namespace nexus::service {

// What the Cypher queries of all front ends share. Usable from any thread.
struct Queries {
  explicit Queries(const config::Settings& settings);

  cypher::Engine engine;
  // A query keeps its thread until it has a batch of rows, however long that takes. So these are
  // apart from the workers, and the system shares the cores among them.
  WorkerPool threads;
  std::array<std::atomic<uint64_t>, 3> started{};  // By cypher::Query::Access.
  std::atomic<uint64_t> failed = 0;
};

}  // namespace nexus::service

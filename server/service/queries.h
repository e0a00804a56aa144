#pragma once

#include <array>
#include <atomic>

#include "config/settings.h"
#include "server/cypher/engine.h"
#include "server/service/request.h"
#include "server/service/worker_pool.h"

namespace nexus::service {

// What the Cypher queries of all front ends share. Usable from any thread.
struct Queries {
  explicit Queries(const config::Settings& settings);

  // Await it before long work that cannot pause. It moves to `threads`; or, for the holder of the
  // writer, to the workers, so as not to wait behind long reads.
  [[nodiscard]] WorkerPool::Entry TurnFor(Request& request) {
    const bool holds_writer = request.writer_use() == Request::WriterUse::kHolding;
    return holds_writer ? request.Yield() : request.YieldTo(threads);
  }

  cypher::Engine engine;
  // A query keeps its thread until it has a batch of rows, however long that takes. So these are
  // apart from the workers, and the system shares the cores among them.
  WorkerPool threads;
  std::array<std::atomic<uint64_t>, 3> started{};  // By cypher::Query::Access.
  std::atomic<uint64_t> failed = 0;
};

}  // namespace nexus::service

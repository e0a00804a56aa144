#pragma once

#include <array>
#include <atomic>

#include "config/settings.h"
#include "server/service/request.h"
#include "server/service/worker_pool.h"

namespace nexus::service {

// Where the queries of all front ends and databases run, and their counts. Usable from any thread.
struct QueryThreads {
  explicit QueryThreads(const config::Settings& settings)
      : threads("nexus-query", 2 * settings.max_query_threads, settings.max_query_threads) {}

  // Await it before long work that cannot yield. It moves to `threads`; or, for the holder of the
  // writer, to the workers, so as not to wait behind long reads.
  [[nodiscard]] WorkerPool::Entry TurnFor(Request& request) {
    const bool holds_writer = request.writer_use() == Request::WriterUse::kHolding;
    if (holds_writer) return request.Yield();
    using enum WorkerPool::Length;
    return request.YieldTo(threads, request.job().is_long() ? kLong : kShort);
  }

  // Await it before decoding a message that is not small. The workers' steps must stay short.
  [[nodiscard]] WorkerPool::Entry TurnToDecode(Request& request, size_t message_bytes) {
    constexpr size_t kMostBytesOnWorker = size_t{256} << 10;
    return message_bytes > kMostBytesOnWorker ? TurnFor(request) : request.Yield();
  }

  // A query keeps its thread until it has a batch of rows, however long that takes. So these are
  // apart from the workers, and take turns at the cores (base/scheduler/job.h). Long jobs may fill
  // only half of them.
  WorkerPool threads;
  std::array<std::atomic<uint64_t>, 4> started{};  // By cypher::Query::Access.
  std::atomic<uint64_t> failed = 0;
};

}  // namespace nexus::service

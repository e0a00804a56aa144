#include "server/service/memory_monitor.h"

#include <pthread.h>

#include <algorithm>

#include "base/log.h"
#include "base/memory.h"
#include "base/mutex.h"
#include "base/scheduler/memory_queue.h"
#include "storage/column/cache.h"

namespace nexus::service {
namespace {

// Past this, memory is taken back even if no job has asked for it.
uint64_t ReclaimThreshold() { return MemoryLimit() / 8 * 7; }

}  // namespace

MemoryMonitor::MemoryMonitor(PagePool& pages, DatabaseRegistry& databases, OpenRequests& requests)
    : pages_(pages),
      databases_(databases),
      requests_(requests),
      thread_([this](const std::stop_token& stop) { Watch(stop); }) {
  pthread_setname_np(thread_.native_handle(), "nexus-memory");
  ReturnFreedMemory();
  if (const uint64_t used = MeasureMemory(); used > ReclaimThreshold()) {
    LogWarning(fmt::format(
        "The server takes {} bytes of memory with no request running, and max_memory_bytes is {}. "
        "Raise that or drop a text or vector index, or large requests will be refused.",
        used, MemoryLimit()));
  }
}

void MemoryMonitor::Watch(const std::stop_token& stop) {
  // About as fast as commits can replace pages.
  constexpr uint64_t kBytesPerMillisecond = uint64_t{2} << 20;
  while (!stop.stop_requested()) {
    try {
      Reclaim();
    } catch (...) {
      LogError(fmt::format("Reclaiming memory failed. {}", CurrentError().what()));
    }
    const uint64_t room = ReclaimThreshold() - std::min(MemoryInUse(), ReclaimThreshold());
    const std::chrono::milliseconds pause(
        std::clamp<uint64_t>(room / kBytesPerMillisecond, 10, 100));
    SleepUnlessStopped(stop, pause);
  }
}

void MemoryMonitor::Reclaim() {
  const MemoryQueueCounts queue = CountMemoryQueue();
  const bool has_refused = std::exchange(refusals_, queue.refusals) != queue.refusals;
  const bool is_wanted = queue.waiting > 0 || has_refused;
  if (MeasureMemory() <= SoftMemoryLimit() && !is_wanted) return;
  ReturnFreedMemory();
  if (MeasureMemory() <= ReclaimThreshold() && !is_wanted) return;

  const uint64_t step_bytes = MemoryStepBytes();
  const uint64_t pages_before = pages_.counts().resident_pages;
  pages_.Shrink(step_bytes);
  if (pages_.counts().resident_pages + step_bytes / kPageBytes / 2 < pages_before) return;
  const std::vector<DatabaseRegistry::Pin> databases = databases_.PinOpen();
  for (const DatabaseRegistry::Pin& database : databases) {
    database->store().GetSnapshot().state().columns->Clear();
    // plan_cache_bytes is for each, so together they could take any amount.
    if (database->uuid() != kDefaultDatabaseUuid) database->engine().DropPlans();
  }
  ReturnFreedMemory();
  const uint64_t used = MeasureMemory();
  if (used <= ReclaimThreshold()) return;
  for (const DatabaseRegistry::Pin& database : databases) {
    EndOldSnapshots(database->store().GetSnapshot().state(),
                    step_bytes + used - ReclaimThreshold());
  }
}

void MemoryMonitor::EndOldSnapshots(const GraphState& latest, uint64_t wanted_bytes) {
  struct Holder {
    std::shared_ptr<Request> request;
    SharedState state;
  };
  std::vector<Holder> holders;
  requests_.ForEach([&](Request& request) {
    if (SharedState state = request.snapshot(); state && state->columns == latest.columns) {
      holders.push_back({request.shared_from_this(), std::move(state)});
    }
  });
  if (holders.empty()) return;
  std::ranges::sort(holders, {}, [](const Holder& one) { return one.state->pages.sequence(); });
  // Ending a request is not worth less than this.
  const uint64_t least_bytes = MemoryStepBytes();
  const uint64_t all_bytes = holders.front().state->pages.RetainedBytes();
  const uint64_t kept_bytes = std::max(least_bytes, all_bytes - std::min(all_bytes, wanted_bytes));
  for (const Holder& holder : holders) {
    if (holder.state->pages.RetainedBytes() <= kept_bytes) break;
    Request& request = *holder.request;
    if (request.stop_reason() != Request::StopReason::kNone) continue;
    LogWarning(fmt::format(
        "Ending {} by {} from {}: its snapshot, of epoch {}, keeps too much of max_memory_bytes.",
        request.method(), request.caller().Describe(), request.peer(), holder.state->epoch));
    request.Stop(Request::StopReason::kSnapshotTooOld);
  }
}

config::Settings FitToMemory(config::Settings settings) {
  SetMemoryLimit(settings.max_memory_bytes);
  uint64_t& cache_bytes = settings.database.cache_size_bytes;
  if (cache_bytes > settings.max_memory_bytes / 2) {
    cache_bytes = settings.max_memory_bytes / 2;
    LogInfo(fmt::format("The page cache is limited to {} bytes, which is half of max_memory_bytes.",
                        cache_bytes));
  }
  settings.plan_cache_bytes = BatchBytes(settings.plan_cache_bytes);
  return settings;
}

}  // namespace nexus::service

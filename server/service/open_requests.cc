#include "server/service/open_requests.h"

#include <pthread.h>

#include <absl/container/flat_hash_set.h>
#include <algorithm>
#include "base/log.h"
#include "base/memory.h"

namespace nexus::service {
namespace {

// One sweep costs less than setting and clearing a timer around every wait.
constexpr std::chrono::milliseconds kAlarmResolution{100};
constexpr std::chrono::milliseconds kTimeToSendFailures{500};
// Even past max_memory_bytes, so that someone can always delete what fills it.
constexpr size_t kRequestsDespiteMemory = 8;

}  // namespace

OpenRequests::Admission::Admission(OpenRequests& list, Request& request, Workload workload)
    : list_(list), workload_(workload) {
  if (workload == Workload::kInstant) {
    if (list.draining()) throw ShuttingDown();
    return;
  }
  const MutexLock lock(list.mutex_);
  if (list.draining()) throw ShuttingDown();
  Group& group = list.GroupOf(workload);
  if (group.requests.size() >= group.limit) {
    throw Error(ErrorCode::kOverloaded, "The server has reached {} ({}). Try again later.",
                group.setting, group.limit);
  }
  if (workload != Workload::kMaintenance && group.requests.size() >= kRequestsDespiteMemory &&
      MemoryIsTight() && MemoryInUse() > MemoryLimit() + MemoryStepBytes()) {
    throw OutOfMemory();
  }
  id_ = ++list.last_id_;
  group.requests.emplace(id_, &request);
}

OpenRequests::Admission::~Admission() {
  if (workload_ == Workload::kInstant) return;
  const MutexLock lock(list_.mutex_);
  list_.GroupOf(workload_).requests.erase(id_);
  if (list_.draining()) list_.ended_.notify_all();
}

OpenRequests::OpenRequests(const config::Settings& settings)
    : groups_{Group{"queued", "max_queued_requests", settings.max_queued_requests},
              Group{"stream", "max_open_streams", settings.max_open_streams},
              Group{"admin", "max_admin_requests", settings.max_admin_requests},
              Group{"login", "max_pending_logins", settings.max_pending_logins}},
      clock_thread_([this](const std::stop_token& stop) { RunTimers(stop); }) {
  pthread_setname_np(clock_thread_.native_handle(), "nexus-alarms");
}

std::vector<OpenRequests::Entry> OpenRequests::List() {
  std::vector<Entry> entries;
  {
    const MutexLock lock(mutex_);
    for (const Group& group : groups_) {
      for (const auto& [id, request] : group.requests) {
        entries.push_back({id, request->shared_from_this()});
      }
    }
  }
  std::ranges::sort(entries, {}, &Entry::id);
  return entries;
}

std::vector<OpenRequests::Load> OpenRequests::Loads() {
  std::vector<Load> loads;
  const MutexLock lock(mutex_);
  for (const Group& group : groups_)
    loads.push_back({group.kind, group.requests.size(), group.limit});
  return loads;
}

void OpenRequests::ForEach(const std::function<void(Request&)>& action) {
  const MutexLock lock(mutex_);
  ForEachLocked(action);
}

std::shared_ptr<const Request> OpenRequests::Cancel(uint64_t id) {
  const MutexLock lock(mutex_);
  for (const Group& group : groups_) {
    if (const auto found = group.requests.find(id); found != group.requests.end()) {
      found->second->Stop(Request::StopReason::kCancelledByAdmin);
      return found->second->shared_from_this();
    }
  }
  throw Error(ErrorCode::kNotFound, "There is no request {}. It may have ended.", id);
}

void OpenRequests::Drain(std::chrono::milliseconds grace) {
  const auto all_ended = [this]() NEXUS_REQUIRES(mutex_) {
    return std::ranges::all_of(groups_, [](const Group& group) { return group.requests.empty(); });
  };
  MutexLock lock(mutex_);
  draining_ = true;
  ForEachLocked([](Request& request) { request.Wake(); });
  if (ended_.wait_for(lock, grace, all_ended)) return;
  ForEachLocked([](Request& request) { request.Stop(Request::StopReason::kShutdown); });
  ended_.wait_for(lock, kTimeToSendFailures, all_ended);
}

void OpenRequests::ForEachLocked(const std::function<void(Request&)>& action) {
  for (const Group& group : groups_) {
    for (const auto& [id, request] : group.requests) action(*request);
  }
}

void OpenRequests::WarnOfExclusive(const Request& holder) {
  for (const Group& group : groups_) {
    for (const auto& [id, request] : group.requests) {
      if (request != &holder) continue;
      LogWarning(
          fmt::format("Writers of the database {} are waiting for an exclusive transaction: "
                      "request {}, {} by {} from {}, whose latest statement is {}. With "
                      "concurrent_writes = on, or if it asked to be concurrent, it would run "
                      "beside them.",
                      Quoted(holder.database()), id, holder.method(), holder.caller().Describe(),
                      holder.peer(), Quoted(holder.query())));
    }
  }
}

void OpenRequests::RunTimers(const std::stop_token& stop) {
  // Short exclusive transactions are named only now and then.
  constexpr std::chrono::minutes kWarningInterval{1};
  constexpr std::chrono::seconds kLongHold{1};
  Request::Clock::time_point next_warning;
  absl::flat_hash_set<const OpenDatabase*> awaited_before;
  while (SleepUnlessStopped(stop, kAlarmResolution)) {
    const MutexLock lock(mutex_);
    // Each by the database.
    absl::flat_hash_map<const OpenDatabase*, Request*> holders;
    absl::flat_hash_set<const OpenDatabase*> awaited;
    ForEachLocked([&, now = Request::Clock::now(), wall_now = WallNow()](Request& request) {
      const bool is_stopped = request.stop_reason() != Request::StopReason::kNone;
      const Request::WriterUse use = is_stopped ? Request::WriterUse::kNone : request.writer_use();
      if (use == Request::WriterUse::kHolding) holders[request.writer_owner()] = &request;
      if (use == Request::WriterUse::kWaiting) awaited.insert(request.writer_owner());
      if (wall_now >= request.caller().token_expires) {
        request.Stop(Request::StopReason::kCredentialsEnded);
      }
      request.WakeIfDue(now);
    });
    for (const auto& [database, holder] : holders) {
      if (!awaited.contains(database)) continue;
      const bool has_become_long = holder->NoteWritersWaited(kAlarmResolution) == kLongHold;
      const bool is_due =
          awaited_before.contains(database) && Request::Clock::now() >= next_warning;
      if (!holder->is_exclusive() || !(has_become_long || is_due)) continue;
      WarnOfExclusive(*holder);
      next_warning = Request::Clock::now() + kWarningInterval;
    }
    awaited_before = std::move(awaited);
  }
}

}  // namespace nexus::service

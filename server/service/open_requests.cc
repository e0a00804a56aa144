#include "server/service/open_requests.h"

#include <pthread.h>

namespace nexus::service {
namespace {

// One sweep costs less than setting and clearing a timer around every wait.
constexpr std::chrono::milliseconds kAlarmResolution{100};
constexpr std::chrono::milliseconds kTimeToSendFailures{500};

}  // namespace

OpenRequests::Admission::Admission(OpenRequests& list, Request& request, Workload workload)
    : list_(list), request_(request), workload_(workload) {
  if (workload == Workload::kInstant) {
    if (list.draining()) throw ShuttingDown();
    return;
  }
  const std::lock_guard lock(list.mutex_);
  if (list.draining()) throw ShuttingDown();
  Group& group = list.GroupOf(workload);
  if (group.requests.size() >= group.limit) {
    throw Error(ErrorCode::kOverloaded, "The server has reached {} ({}). Try again later.",
                group.setting, group.limit);
  }
  group.requests.insert(&request);
}

OpenRequests::Admission::~Admission() {
  if (workload_ == Workload::kInstant) return;
  const std::lock_guard lock(list_.mutex_);
  list_.GroupOf(workload_).requests.erase(&request_);
  if (list_.draining()) list_.ended_.notify_all();
}

OpenRequests::OpenRequests(const config::Settings& settings)
    : groups_{Group{"max_queued_requests", settings.max_queued_requests},
              Group{"max_open_streams", settings.max_open_streams}},
      clock_thread_([this](const std::stop_token& stop) { RingAlarms(stop); }) {
  pthread_setname_np(clock_thread_.native_handle(), "nexus-alarms");
}

void OpenRequests::Drain(std::chrono::milliseconds grace) {
  const auto all_ended = [this] {
    return std::ranges::all_of(groups_, [](const Group& group) { return group.requests.empty(); });
  };
  std::unique_lock lock(mutex_);
  draining_ = true;
  ForEach([](Request& request) { request.Wake(); });
  if (ended_.wait_for(lock, grace, all_ended)) return;
  ForEach([](Request& request) { request.Stop(Request::StopReason::kShutdown); });
  ended_.wait_for(lock, kTimeToSendFailures, all_ended);
}

void OpenRequests::ForEach(const std::function<void(Request&)>& action) {
  for (const Group& group : groups_) {
    for (Request* request : group.requests) action(*request);
  }
}

void OpenRequests::RingAlarms(const std::stop_token& stop) {
  std::condition_variable_any timer;
  std::unique_lock lock(mutex_);
  while (!timer.wait_for(lock, stop, kAlarmResolution, [&] { return stop.stop_requested(); })) {
    ForEach([now = Request::Clock::now()](Request& request) { request.WakeIfDue(now); });
  }
}

}  // namespace nexus::service

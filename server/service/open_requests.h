#pragma once

#include <absl/container/flat_hash_set.h>

#include <array>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "config/settings.h"
#include "server/service/request.h"

namespace nexus::service {

// Which limit a request counts against.
enum class Workload : uint8_t {
  kInstant,  // None: it ends without waiting, so it is answered under any load.
  kQueued,   // max_queued_requests
  kStream,   // max_open_streams
};

// The requests under way: it bounds their number, rings their alarms, and ends them at shutdown.
// Usable from any thread.
class OpenRequests {
 public:
  // Keeps a request listed. The request must outlive it.
  class Admission {
   public:
    // Throws kOverloaded, or kUnavailable once draining has begun.
    Admission(OpenRequests& list, Request& request, Workload workload);
    Admission(const Admission&) = delete;
    Admission& operator=(const Admission&) = delete;
    ~Admission();

   private:
    OpenRequests& list_;
    Request& request_;
    Workload workload_;
  };

  explicit OpenRequests(const config::Settings& settings);

  bool draining() const { return draining_; }

  // Refuses new requests, and stops those that outlast `grace`. Returns once all have ended, or
  // shortly after that if some still wait to send their failure.
  void Drain(std::chrono::milliseconds grace);

 private:
  struct Group {
    std::string_view setting;
    size_t limit;
    absl::flat_hash_set<Request*> requests;
  };

  Group& GroupOf(Workload workload) { return groups_[workload == Workload::kStream ? 1 : 0]; }
  void ForEach(const std::function<void(Request&)>& action);
  void RingAlarms(const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable ended_;
  std::array<Group, 2> groups_;
  std::atomic<bool> draining_ = false;
  std::jthread clock_thread_;
};

}  // namespace nexus::service

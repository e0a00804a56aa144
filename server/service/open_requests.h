#pragma once

#include <absl/container/flat_hash_map.h>

#include <array>
#include <atomic>
#include <condition_variable>
#include <thread>
#include <vector>

#include "base/mutex.h"
#include "config/settings.h"
#include "server/service/request.h"

namespace nexus::service {

// Which limit a request counts against.
enum class Workload : uint8_t {
  kInstant,      // None: it ends without waiting, so it is answered under any load.
  kQueued,       // max_queued_requests
  kStream,       // max_open_streams
  kMaintenance,  // max_admin_requests
  kLogin,        // max_pending_logins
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
    Workload workload_;
    uint64_t id_ = 0;
  };

  struct Entry {
    uint64_t id;
    std::shared_ptr<const Request> request;
  };

  struct Load {
    std::string_view kind;
    size_t open;
    size_t limit;
  };

  explicit OpenRequests(const config::Settings& settings);

  bool draining() const { return draining_; }

  // Oldest first.
  std::vector<Entry> List();
  // One for each limit.
  std::vector<Load> Loads();
  // No request comes or goes meanwhile, so `action` must be quick.
  void ForEach(const std::function<void(Request&)>& action);
  // Stops a request for an admin, and returns it. Throws kNotFound.
  std::shared_ptr<const Request> Cancel(uint64_t id);

  // Refuses new requests, and stops those that outlast `grace`. Returns once all have ended, or
  // shortly after that if some still wait to send their failure.
  void Drain(std::chrono::milliseconds grace);

 private:
  struct Group {
    std::string_view kind;
    std::string_view setting;
    size_t limit;
    absl::flat_hash_map<uint64_t, Request*> requests;
  };

  Group& GroupOf(Workload workload) NEXUS_REQUIRES(mutex_) {
    return groups_[static_cast<size_t>(workload) - 1];
  }
  void ForEachLocked(const std::function<void(Request&)>& action) NEXUS_REQUIRES(mutex_);
  void WarnOfExclusive(const Request& holder) NEXUS_REQUIRES(mutex_);
  void RunTimers(const std::stop_token& stop);

  Mutex mutex_;
  std::condition_variable ended_;
  std::array<Group, 4> groups_ ABSL_GUARDED_BY(mutex_);  // In the order of Workload.
  uint64_t last_id_ ABSL_GUARDED_BY(mutex_) = 0;
  std::atomic<bool> draining_ = false;
  std::jthread clock_thread_;
};

}  // namespace nexus::service

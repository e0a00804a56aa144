#pragma once

#include <absl/container/flat_hash_map.h>

#include <atomic>
#include <chrono>

#include "base/mutex.h"

namespace nexus::service {

// Counts the conflicts that clients have lately been told of, by a fingerprint of the transaction.
// A retry may come on any connection, and this is how it is known. Usable from any thread.
class RecentConflicts {
 public:
  bool empty() const { return Clock::now() > all_expire_.load(std::memory_order_relaxed); }

  uint32_t Count(uint64_t fingerprint);
  void Note(uint64_t fingerprint);
  void Forget(uint64_t fingerprint);

 private:
  using Clock = std::chrono::steady_clock;

  struct Entry {
    uint32_t count = 0;
    Clock::time_point expires;
  };

  std::atomic<Clock::time_point> all_expire_{};
  Mutex mutex_;
  absl::flat_hash_map<uint64_t, Entry> entries_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus::service

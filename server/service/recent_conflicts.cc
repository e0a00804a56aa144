#include "server/service/recent_conflicts.h"

namespace nexus::service {

uint32_t RecentConflicts::Count(uint64_t fingerprint) {
  const MutexLock lock(mutex_);
  const auto found = entries_.find(fingerprint);
  return found != entries_.end() && Clock::now() <= found->second.expires ? found->second.count : 0;
}

void RecentConflicts::Note(uint64_t fingerprint) {
  // Neo4j's drivers wait about 1, 2 and 4 seconds before their first retries.
  constexpr std::chrono::seconds kLifetime{10};
  constexpr size_t kMaxEntries = 16'384;
  const Clock::time_point now = Clock::now();
  const MutexLock lock(mutex_);
  if (entries_.size() == kMaxEntries) {
    absl::erase_if(entries_, [&](const auto& entry) { return entry.second.expires < now; });
    if (entries_.size() > kMaxEntries / 2) entries_.clear();
  }
  Entry& entry = entries_[fingerprint];
  entry = {now <= entry.expires ? entry.count + 1 : 1, now + kLifetime};
  all_expire_.store(entry.expires, std::memory_order_relaxed);
}

void RecentConflicts::Forget(uint64_t fingerprint) {
  const MutexLock lock(mutex_);
  entries_.erase(fingerprint);
}

}  // namespace nexus::service

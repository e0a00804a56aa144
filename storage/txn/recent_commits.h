#pragma once

#include <deque>
#include <set>

#include "base/mutex.h"
#include "storage/feed/logged_commit.h"

namespace nexus {

// The commits that forks have yet to be checked against, or to catch up with, durable or not. They
// take at most a sixteenth of the memory bound; past that, the oldest go. Thread-safe.
class RecentCommits {
 public:
  // While it lives, the commits after some epoch are kept. The list must outlive it.
  class Hold {
   public:
    // From the last durable commit on.
    explicit Hold(RecentCommits& list);
    Hold(const Hold&) = delete;
    Hold& operator=(const Hold&) = delete;
    ~Hold();

    // Lets go of the commits up to that epoch.
    void Advance(Epoch epoch);

   private:
    RecentCommits& list_;
    std::multiset<Epoch>::iterator place_;
  };

  explicit RecentCommits(Epoch durable) : durable_(durable) {}

  // By the writer.
  void Append(SharedCommit commit) noexcept;
  void NoteDurable(Epoch epoch);
  void DropUndurable();

  // Those after `after`, up to `last`. Nothing if one is missing, as a bulk load always is.
  std::optional<std::vector<SharedCommit>> Read(Epoch after, Epoch last) const;

 private:
  void Trim() NEXUS_REQUIRES(mutex_);
  void DropOldest() NEXUS_REQUIRES(mutex_);

  mutable Mutex mutex_;
  Epoch durable_ ABSL_GUARDED_BY(mutex_);
  std::deque<SharedCommit> commits_ ABSL_GUARDED_BY(mutex_);  // Their epochs rise by one.
  uint64_t bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  std::multiset<Epoch> holds_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus

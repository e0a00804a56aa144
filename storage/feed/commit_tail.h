// The latest durable commits, and who wants to hear of new ones.
//
//  1. It hears of a commit only once that is durable, and of each in order.
//  2. A commit costs it time only for the watchers that it concerns.
//  3. It never waits for a watcher, and all that it keeps is bounded. A watcher that falls too far
//     behind loses its steps, and is told so.
//
// Thread-safe.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <atomic>
#include <deque>
#include <functional>

#include "base/mutex.h"
#include "storage/feed/logged_commit.h"
#include "storage/graph/graph_view.h"

namespace nexus {

// The commits that concern a watcher. Bulk loads concern all.
struct Interest {
  bool in_everything = false;
  bool in_any_node = false;
  bool in_any_relationship = false;
  std::vector<std::string> labels;
  std::vector<std::string> types;
};

class CommitTail {
 public:
  // How many commits a watcher's steps may be behind.
  static constexpr uint64_t kMaxLagCommits = 4096;

  struct Entry {
    SharedCommit commit;
    SharedState state;  // After it; null if that was not kept.
  };

  explicit CommitTail(SharedState durable) : state_(std::move(durable)) {}

  // Whether the states around a commit that is about to be made are of use to anyone. Keeping them
  // all would slow down every writer.
  bool WantsStates(const CommitScope& scope, const GraphState& after) const;

  // `durable` is the state after the last entry. With no entries it comes from a bulk load, or at
  // the same epoch from a compaction.
  void Append(std::span<const Entry> entries, const SharedState& durable);

  // The commits after `after`, until they fill `max_bytes`. Nothing if the first is no longer held.
  std::optional<std::vector<SharedCommit>> Read(Epoch after, size_t max_bytes) const;

 private:
  friend class CommitWatcher;

  struct Step {
    SharedCommit commit;
    SharedState before;
    SharedState after;
    uint64_t bytes_before = 0;
  };

  struct Watcher {
    Interest interest;
    bool wants_steps = false;
    std::function<void()> wake;
    std::deque<Step> steps;
    bool has_missed = true;
    Epoch notified{};
  };

  using Watchers = std::vector<Watcher*>;

  void Keep(const SharedCommit& commit) NEXUS_REQUIRES(mutex_);
  void ForEachInterested(const CommitScope& scope, const GraphState& names,
                         absl::FunctionRef<void(Watcher&)> visit) const NEXUS_REQUIRES(mutex_);
  void NotifyInterested(const Step& step, const GraphState& names) NEXUS_REQUIRES(mutex_);
  void Notify(Watcher& watcher, const Step& step);
  static void Miss(Watcher& watcher);
  void Register(Watcher& watcher) NEXUS_REQUIRES(mutex_);
  void Unregister(Watcher& watcher) NEXUS_REQUIRES(mutex_);

  mutable Mutex mutex_;
  SharedState state_ ABSL_GUARDED_BY(mutex_);
  std::deque<SharedCommit> recent_
      ABSL_GUARDED_BY(mutex_);  // Their epochs rise by one, up to the state's.
  uint64_t recent_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t total_bytes_ ABSL_GUARDED_BY(mutex_) = 0;

  Watchers all_ ABSL_GUARDED_BY(mutex_);
  Watchers of_everything_ ABSL_GUARDED_BY(mutex_);
  Watchers of_any_node_ ABSL_GUARDED_BY(mutex_);
  Watchers of_any_relationship_ ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_map<std::string, Watchers> by_label_ ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_map<std::string, Watchers> by_type_ ABSL_GUARDED_BY(mutex_);
  std::atomic<size_t> step_watchers_ = 0;
};

// Hears of the commits that concern it, for as long as it lives, which must end before the database
// does. While it has no news it holds no snapshot.
class CommitWatcher {
 public:
  enum class Detail : uint8_t { kLatestOnly, kEachCommit };

  struct News {
    Snapshot after;
    // Both, or neither: then `after` is the latest snapshot, and any commits may have led to it.
    SharedCommit commit;
    std::optional<Snapshot> before;
  };

  // `wake` is called when there is news where there was none. It must be quick, and not throw.
  CommitWatcher(CommitTail& tail, Interest interest, Detail detail, std::function<void()> wake);
  CommitWatcher(const CommitWatcher&) = delete;
  CommitWatcher& operator=(const CommitWatcher&) = delete;
  ~CommitWatcher();

  // The oldest news. The first is always there, and is the latest snapshot.
  std::optional<News> Take();

 private:
  CommitTail& tail_;
  CommitTail::Watcher own_;
};

}  // namespace nexus

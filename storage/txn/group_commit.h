// Takes commits from the writer and makes them durable, as many to a sync as have gathered.
//
//  1. A commit becomes visible, and its waiters hear of it, only after its frame is synced.
//  2. One thread at a time uses the log: a task thread, or a caller who is waiting anyway.
//  3. A failure ends all commits that were not durable by then: they never become visible.
//  4. After a lack of room, it can resume from the last durable commit, and the epochs of the
//     failed ones are used again. Any other failure is final.
//
// Thread-safe.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <optional>

#include "base/mutex.h"
#include "base/scheduler/pacer.h"
#include "storage/feed/commit_tail.h"
#include "storage/txn/durable_callback.h"
#include "storage/txn/recent_commits.h"
#include "storage/wal/log_writer.h"

namespace nexus {

class GroupCommit {
 public:
  // `on_durable` is called with each state that becomes visible, and must be quick.
  GroupCommit(std::unique_ptr<LogWriter> log, SharedState durable,
              std::function<void(const GraphState&)> on_durable);
  // Finishes what was submitted.
  ~GroupCommit();

  SharedState durable() const;
  CommitTail& tail() { return tail_; }
  RecentCommits& recent() { return recent_; }
  // For its sizes and counts.
  const LogWriter& log() const { return *log_; }
  uint64_t log_bytes() const { return log_->size_bytes(); }
  uint64_t queued_bytes() const { return queued_bytes_.load(std::memory_order_relaxed); }

  // For long work that should give way to commits.
  Pacer MakePacer() const {
    return Pacer([this] { return log_->frames_written(); });
  }

  // Take one while holding the writer, and keep it until WhenDurable or Await has been called.
  // Until then the epoch cannot come to mean another commit.
  class EpochHold {
   public:
    explicit EpochHold(GroupCommit& commits) : holds_(commits.epoch_holds_) { ++holds_; }
    EpochHold(const EpochHold&) = delete;
    EpochHold& operator=(const EpochHold&) = delete;
    ~EpochHold() { --holds_; }

   private:
    std::atomic<uint32_t>& holds_;
  };

  // Queues the commit that leads to `state`. One of the next two must follow, to get it synced.
  // If it throws, nothing was queued.
  void Submit(SharedState state, std::string changes, CommitScope scope);
  void WhenDurable(Epoch epoch, DurableCallback done);
  void Await(Epoch epoch);

  // Makes visible a state that a checkpoint has made durable, or that has the last commit's graph
  // in other files. Nothing may be queued.
  void Publish(SharedState state);

  // Closes the log if it has commits, and returns the state that the closed logs lead to.
  SharedState RotateLog();

  // Makes the database read-only: for good, or until Resume.
  void Fail(const Error& cause);
  void Pause(const Error& cause);
  // Whether it is read-only, and whether for good.
  bool failed() const { return failed_; }
  bool failed_for_good() const { return failed_for_good_; }
  // The kReadOnly error that writes get, once it has failed.
  Error ReadOnlyError() const;

  // The steps that end a pause, for the holder of the writer. The first forgets the failed commits,
  // and returns whether their states and epochs are out of use. The second throws if the WAL still
  // has no room.
  bool DropFailedCommits();
  void ResumeLog();
  void Resume();

 private:
  struct Waiter {
    Epoch epoch;
    DurableCallback done;
  };

  bool HasWork() const NEXUS_REQUIRES(mutex_);
  // Returns true if there is work that no task is serving. StartServing must then follow.
  bool ClaimWork() NEXUS_REQUIRES(mutex_);
  void StartServing();
  void SyncGroup(MutexLock& lock) NEXUS_REQUIRES(mutex_);
  void NotifyWaitersAndFreeLog(MutexLock& lock) NEXUS_REQUIRES(mutex_);
  void SetDurable(SharedState& state, std::span<const CommitTail::Entry> commits)
      NEXUS_REQUIRES(mutex_);
  struct Failure {
    Error error;
    bool is_final;
  };
  // Runs `work` on the log, which the caller has taken, without the lock.
  std::optional<Failure> UseLog(MutexLock& lock, absl::FunctionRef<void()> work)
      NEXUS_REQUIRES(mutex_);
  void RecordFailure(const Failure& failure) NEXUS_REQUIRES(mutex_);

  const std::unique_ptr<LogWriter> log_;
  const std::function<void(const GraphState&)> on_durable_;

  // Readers take only this lock, and nobody holds it for more than the copy of a pointer.
  mutable Mutex durable_mutex_;
  SharedState durable_ ABSL_GUARDED_BY(durable_mutex_);
  CommitTail tail_;
  RecentCommits recent_;

  mutable Mutex mutex_;
  std::condition_variable served_;
  std::condition_variable log_freed_;
  Epoch durable_epoch_ ABSL_GUARDED_BY(mutex_);
  std::string queued_frame_ ABSL_GUARDED_BY(mutex_);
  std::string syncing_frame_;
  SharedState queued_state_ ABSL_GUARDED_BY(mutex_);  // Null if nothing is queued.
  std::vector<CommitTail::Entry> queued_commits_ ABSL_GUARDED_BY(mutex_);
  std::vector<CommitTail::Entry> syncing_commits_;
  std::atomic<uint64_t> queued_bytes_ = 0;
  std::deque<Waiter> waiters_ ABSL_GUARDED_BY(mutex_);  // By epoch.
  bool log_in_use_ ABSL_GUARDED_BY(mutex_) = false;
  bool notifying_ ABSL_GUARDED_BY(mutex_) = false;
  bool rotation_waits_ ABSL_GUARDED_BY(mutex_) = false;
  bool is_serving_ ABSL_GUARDED_BY(mutex_) = false;
  std::optional<Error> failure_ ABSL_GUARDED_BY(mutex_);
  std::optional<Error> last_failure_ ABSL_GUARDED_BY(mutex_);  // It outlasts a pause.
  std::atomic<bool> failed_ = false;
  std::atomic<bool> failed_for_good_ = false;
  Epoch submitted_epoch_ ABSL_GUARDED_BY(mutex_);
  std::deque<std::pair<Epoch, std::weak_ptr<const GraphState>>> undurable_states_
      ABSL_GUARDED_BY(mutex_);
  std::atomic<uint32_t> epoch_holds_ = 0;
};

}  // namespace nexus

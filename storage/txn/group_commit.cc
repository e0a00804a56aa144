#include "storage/txn/group_commit.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>

#include "base/log.h"
#include "base/scheduler/task_threads.h"

namespace nexus {
namespace {

// A buffer that a huge commit grew is not kept.
constexpr size_t kMaxKeptFrameBytes = size_t{4} << 20;

}  // namespace

GroupCommit::GroupCommit(std::unique_ptr<LogWriter> log, SharedState durable,
                         std::function<void(const GraphState&)> on_durable)
    : log_(std::move(log)),
      on_durable_(std::move(on_durable)),
      durable_(std::move(durable)),
      tail_(durable_),
      recent_(durable_->epoch),
      durable_epoch_(durable_->epoch),
      submitted_epoch_(durable_epoch_) {}

GroupCommit::~GroupCommit() {
  MutexLock lock(mutex_);
  served_.wait(lock, [&]() NEXUS_REQUIRES(mutex_) { return !is_serving_; });
}

SharedState GroupCommit::durable() const {
  const MutexLock lock(durable_mutex_);
  return durable_;
}

void GroupCommit::Submit(SharedState state, std::string changes, CommitScope scope) {
  const CommitHeader header{state->epoch, NowInMicroseconds(), changes.size()};
  const auto commit = std::make_shared<const LoggedCommit>(
      LoggedCommit{header.epoch, header.time_micros, std::move(changes), std::move(scope)});
  const bool is_watched = tail_.WantsStates(commit->scope, *state);
  const MutexLock lock(mutex_);
  // Recovery takes a gap between epochs for lost commits.
  NEXUS_ASSERT(header.epoch == Next(submitted_epoch_));
  // Room for the frame's header and padding too, so that nothing after the next step can fail.
  queued_frame_.reserve(queued_frame_.size() + sizeof(FrameHeader) + sizeof(header) +
                        header.changes_size + kFrameAlignment);
  const bool keeps_states = is_watched && queued_commits_.size() < CommitTail::kMaxLagCommits;
  if (keeps_states && !queued_commits_.empty()) queued_commits_.back().state = queued_state_;
  undurable_states_.emplace_back(header.epoch, state);
  queued_commits_.push_back({commit, keeps_states ? state : nullptr});
  submitted_epoch_ = header.epoch;
  recent_.Append(commit);
  if (queued_frame_.empty()) queued_frame_.resize(sizeof(FrameHeader));
  queued_frame_ += BytesOf(header);
  queued_frame_ += commit->changes;
  queued_bytes_.store(queued_frame_.size(), std::memory_order_relaxed);
  queued_state_.swap(state);  // The earlier one is let go outside the lock.
}

void GroupCommit::WhenDurable(Epoch epoch, DurableCallback done) {
  MutexLock lock(mutex_);
  if (epoch <= durable_epoch_ && !notifying_) {
    lock.unlock();
    return done(epoch, std::nullopt);
  }
  if (epoch > submitted_epoch_ && last_failure_) {
    const std::optional<Error> failure = last_failure_;
    lock.unlock();
    return done(epoch, failure);
  }
  const bool in_order = waiters_.empty() || waiters_.back().epoch <= epoch;
  waiters_.insert(
      in_order ? waiters_.end() : std::ranges::upper_bound(waiters_, epoch, {}, &Waiter::epoch),
      {epoch, std::move(done)});
  const bool has_work = ClaimWork();
  lock.unlock();
  if (has_work) StartServing();
}

void GroupCommit::Await(Epoch epoch) {
  const EpochHold hold(*this);
  MutexLock lock(mutex_);
  while (epoch > durable_epoch_) {
    if (log_in_use_ || rotation_waits_) {
      log_freed_.wait(lock);
    } else if (failure_ || epoch > submitted_epoch_) {
      throw Error(last_failure_.value());
    } else {
      SyncGroup(lock);
    }
  }
}

void GroupCommit::Publish(SharedState state) {
  const MutexLock lock(mutex_);
  NEXUS_ASSERT(!queued_state_);
  NEXUS_ASSERT(submitted_epoch_ == durable_epoch_ && !state->pages.is_draft());
  submitted_epoch_ = state->epoch;
  SetDurable(state, {});
}

SharedState GroupCommit::RotateLog() {
  // A commit is in the log before it is durable, so an empty log has none of this state's.
  if (SharedState state = durable(); log_bytes() == 0) return state;
  std::unique_ptr<File> next = log_->PrepareNext();

  MutexLock lock(mutex_);
  rotation_waits_ = true;
  log_freed_.wait(lock, [&]() NEXUS_REQUIRES(mutex_) { return !log_in_use_; });
  rotation_waits_ = false;
  log_in_use_ = true;
  SharedState state = durable();
  NEXUS_ASSERT(state->epoch == durable_epoch_);
  const std::optional<Failure> failure =
      failed_for_good_ ? Failure{failure_.value(), true}
                       : UseLog(lock, [&] { log_->Rotate(std::move(next), state->epoch); });
  NotifyWaitersAndFreeLog(lock);
  if (failure) throw Error(failure->error);
  return state;
}

void GroupCommit::Fail(const Error& cause) {
  const MutexLock lock(mutex_);
  RecordFailure({cause, true});
  if (ClaimWork()) StartServing();
}

void GroupCommit::Pause(const Error& cause) {
  const MutexLock lock(mutex_);
  RecordFailure({cause, false});
  if (ClaimWork()) StartServing();
}

Error GroupCommit::ReadOnlyError() const {
  const MutexLock lock(mutex_);
  if (!failed_for_good_) {
    return Error(ErrorCode::kReadOnly,
                 "The database is read-only while the disk is full. {} Writes resume once there is "
                 "room.",
                 last_failure_.value().what());
  }
  return Error(ErrorCode::kReadOnly,
               "The database is read-only after a disk failure. {} Put that right, then restart.",
               last_failure_.value().what());
}

bool GroupCommit::DropFailedCommits() {
  MutexLock lock(mutex_);
  log_freed_.wait(lock, [&]() NEXUS_REQUIRES(mutex_) { return !log_in_use_ && waiters_.empty(); });
  queued_frame_.clear();
  queued_commits_.clear();
  queued_state_.reset();
  queued_bytes_.store(0, std::memory_order_relaxed);
  submitted_epoch_ = durable_epoch_;
  recent_.DropUndurable();
  std::erase_if(undurable_states_, [](const auto& each) { return each.second.expired(); });
  return undurable_states_.empty() && epoch_holds_ == 0;
}

void GroupCommit::ResumeLog() {
  MutexLock lock(mutex_);
  log_freed_.wait(lock, [&]() NEXUS_REQUIRES(mutex_) { return !log_in_use_; });
  if (failed_for_good_) throw Error(failure_.value());
  log_in_use_ = true;
  const std::optional<Failure> failure = UseLog(lock, [&] { log_->Resume(); });
  NotifyWaitersAndFreeLog(lock);
  if (failure) throw Error(failure->error);
}

void GroupCommit::Resume() {
  const MutexLock lock(mutex_);
  if (failed_for_good_) return;
  failure_.reset();
  failed_ = false;
  LogInfo("The disk has room again, and writes resume.");
}

bool GroupCommit::ClaimWork() { return HasWork() && !std::exchange(is_serving_, true); }

void GroupCommit::StartServing() {
  RunTask([this] {
    MutexLock lock(mutex_);
    while (HasWork()) SyncGroup(lock);
    is_serving_ = false;
    served_.notify_all();
  });
}

bool GroupCommit::HasWork() const { return !waiters_.empty() && !log_in_use_ && !rotation_waits_; }

void GroupCommit::SyncGroup(MutexLock& lock) {
  NEXUS_ASSERT(!log_in_use_ && syncing_frame_.empty() && syncing_commits_.empty());
  log_in_use_ = true;
  if (!failure_) {
    SharedState state = std::exchange(queued_state_, nullptr);
    NEXUS_ASSERT(state);
    NEXUS_ASSERT(state->epoch == submitted_epoch_ && !queued_commits_.empty());
    NEXUS_ASSERT(queued_commits_.front().commit->epoch == Next(durable_epoch_));
    queued_frame_.swap(syncing_frame_);
    queued_commits_.swap(syncing_commits_);
    queued_bytes_.store(0, std::memory_order_relaxed);
    const std::optional<Failure> failure = UseLog(lock, [&] {
      const auto clear = absl::MakeCleanup([&] {
        syncing_frame_.clear();
        if (syncing_frame_.capacity() > kMaxKeptFrameBytes) syncing_frame_.shrink_to_fit();
      });
      log_->Append(syncing_frame_);
    });
    if (!failure) SetDurable(state, syncing_commits_);
    syncing_commits_.clear();
  }
  NotifyWaitersAndFreeLog(lock);
}

void GroupCommit::NotifyWaitersAndFreeLog(MutexLock& lock) {
  NEXUS_ASSERT(log_in_use_ && !notifying_);
  notifying_ = true;
  while (!waiters_.empty() && (failure_ || waiters_.front().epoch <= durable_epoch_)) {
    const auto end = failure_
                         ? waiters_.end()
                         : std::ranges::upper_bound(waiters_, durable_epoch_, {}, &Waiter::epoch);
    std::vector<Waiter> due(std::make_move_iterator(waiters_.begin()),
                            std::make_move_iterator(end));
    waiters_.erase(waiters_.begin(), end);
    const Epoch durable_epoch = durable_epoch_;
    const std::optional<Error> failure = failure_;
    WhileUnlocked(lock, [&] {
      for (const Waiter& waiter : due) {
        waiter.done(waiter.epoch, waiter.epoch <= durable_epoch ? std::nullopt : failure);
      }
      due.clear();
    });
  }
  notifying_ = false;
  log_in_use_ = false;
  log_freed_.notify_all();
  if (ClaimWork()) StartServing();
}

// Leaves the earlier state in `state`, so that readers do not wait while it is freed.
void GroupCommit::SetDurable(SharedState& state, std::span<const CommitTail::Entry> commits) {
  NEXUS_ASSERT(durable_epoch_ <= state->epoch && state->epoch <= submitted_epoch_);
  durable_epoch_ = state->epoch;
  while (!undurable_states_.empty() && undurable_states_.front().first <= durable_epoch_) {
    undurable_states_.pop_front();
  }
  const SharedState next = state;
  {
    const MutexLock lock(durable_mutex_);
    durable_.swap(state);
  }
  recent_.NoteDurable(durable_epoch_);
  tail_.Append(commits, next);
  on_durable_(*next);
}

std::optional<GroupCommit::Failure> GroupCommit::UseLog(MutexLock& lock,
                                                        absl::FunctionRef<void()> work) {
  NEXUS_ASSERT(log_in_use_);
  std::optional<Failure> failure;
  WhileUnlocked(lock, [&] {
    try {
      work();
    } catch (...) {
      failure = {CurrentError(), !CaughtLackOfRoom()};
    }
  });
  if (failure) RecordFailure(*failure);
  return failure;
}

void GroupCommit::RecordFailure(const Failure& failure) {
  if (failed_for_good_ || (failure_ && !failure.is_final)) return;
  last_failure_ = failure_ = failure.error;
  failed_for_good_ = failure.is_final;
  failed_ = true;
  LogError(fmt::format("{} The database is read-only until {}.", failure.error.what(),
                       failure.is_final ? "it is restarted" : "the disk has room"));
}

}  // namespace nexus

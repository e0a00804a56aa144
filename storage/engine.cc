#include "storage/engine.h"

#include "base/log.h"
#include "storage/checkpoint/new_files.h"
#include "storage/checkpoint/unused_pages.h"
#include "storage/wal/load_log.h"

namespace nexus {
namespace {

// A writer waits for the WAL while more than this is queued for it.
constexpr uint64_t kMaxQueuedBytes = uint64_t{16} << 20;
constexpr std::chrono::milliseconds kMaintenanceTick{1000};
constexpr std::chrono::minutes kCleanUpInterval{1};
// An attempt is much work, and a full disk or a damaged store does not soon go away.
constexpr std::chrono::minutes kPauseAfterFailedRewrite{10};
constexpr std::chrono::milliseconds kShortAttempt{50};

bool CompactionIsDue(const GraphState& state, const DatabaseOptions& options) {
  uint64_t used_bytes = 0;
  for (const FileId store : kStoreFiles) used_bytes += state.pages[store].used_bytes;
  const uint64_t dead_bytes = state.space.dead_bytes;
  return options.compaction_dead_percent > 0 && dead_bytes > 0 &&
         dead_bytes >= options.compaction_min_dead_bytes &&
         dead_bytes * 100 >= used_bytes * options.compaction_dead_percent;
}

}  // namespace

Engine::Engine(DatabaseOptions given, RecoveredDatabase recovered)
    : options(std::move(given)),
      keyring(std::move(recovered.keyring)),
      directory(keyring->directory()),
      database_id(recovered.saved.catalog.database_id),
      cache(recovered.state->pages.cache()),
      commits(std::move(recovered.log), recovered.state,
              [this](const GraphState& durable) {
                if (Backlog(1)) maintenance_.Wake();
                index_workers_.Notice(durable);
              }),
      checkpointer(directory, std::move(recovered.saved), commits,
                   {options.wal_retention, options.wal_retention_bytes}),
      writer{directory, options.limits, commits,
             [this](const GraphState& draft) { checkpointer.SaveDraft(draft); },
             std::move(recovered.state)},
      durable_epoch_(directory, database_id) {
  try {
    checkpointer.SaveDurable();
  } catch (const Error& error) {
    LogError(fmt::format("The checkpoint after opening failed. {}", error.what()));
  }
  const auto interval = options.checkpoint_interval;
  maintenance_.Start(interval.count() > 0 ? std::min(interval, kMaintenanceTick) : kMaintenanceTick,
                     [this](const Cancellation& cancellation) { Maintain(cancellation); });
  rewriter_.Start(kPauseAfterFailedRewrite,
                  [this](const Cancellation& cancellation) { RewriteIfDue(cancellation); });
  index_workers_.Start(directory, commits, checkpointer);
  epoch_recorder_.Start(options.durable_epoch_interval, [this](const Cancellation&) {
    RecordDurableEpoch(&DurableEpochWriter::Advance);
  });
}

TurnLock::Turn Engine::LockWriter(const Cancellation& cancellation) {
  TurnLock::Turn turn = writer.lock.Take(cancellation);
  RequireWritable();
  if (WriterMustWait()) {
    commits.Await(writer.head->epoch);
    try {
      if (Backlog(2)) checkpointer.SaveDurable(cancellation, [&] { return Backlog(2); });
    } catch (const Error& error) {
      if (CaughtLackOfRoom()) commits.Pause(error);
      throw;
    }
  }
  index_workers_.HoldWriter(*writer.head, cancellation);
  return turn;
}

TurnLock::Turn Engine::TryLockWriter() {
  TurnLock::Turn turn = writer.lock.TryTake();
  // Cleaning up and ending a pause both mean waiting for the disk.
  if (!turn || load_base_ == writer.head->epoch || (commits.failed() && !commits.failed_for_good()))
    return nullptr;
  RequireWritable();
  return WriterMustWait() || index_workers_.WriterMustWait(*writer.head) ? nullptr
                                                                         : std::move(turn);
}

TurnLock::Turn Engine::LockWriterAndFlush(const Cancellation& cancellation) {
  TurnLock::Turn turn = writer.lock.Take(cancellation);
  RequireWritable();
  commits.Await(writer.head->epoch);
  return turn;
}

BulkLoad Engine::BeginBulkLoad(const Cancellation& cancellation) {
  TurnLock::Turn turn = LockWriterAndFlush(cancellation);
  SaveGeneration(cancellation);  // CleanUpAfterLoad finds the files by their names.
  load_base_ = writer.head->epoch;
  std::unique_ptr<LoadLog> log;
  if (LogRetention{options.wal_retention, options.wal_retention_bytes}.keeps_any()) {
    log = std::make_unique<LoadLog>(directory, database_id, Next(writer.head->epoch),
                                    options.wal_retention_bytes);
  }
  return {writer, std::move(turn), std::move(log)};
}

CheckpointResult Engine::Checkpoint() {
  TryToResumeIfIdle();
  const CheckpointResult result = checkpointer.SaveDurable();
  RecordDurableEpoch(&DurableEpochWriter::RewriteBothSlots);
  return result;
}

CompactionResult Engine::Compact(DeadTail tail, const Cancellation& cancellation) {
  const CompactionResult result = RewriteFiles(tail, cancellation);
  ++compactions;
  return result;
}

void Engine::RebuildIndexes(const Cancellation& cancellation) {
  RewriteFiles(std::nullopt, cancellation);
}

void Engine::SaveGeneration(const Cancellation& cancellation) {
  if (checkpointer.generation() != commits.durable()->space.generation)
    checkpointer.SaveDurable(cancellation);
  writer.ids.NoteSaved(checkpointer.generation());
}

CompactionResult Engine::RewriteFiles(std::optional<DeadTail> tail,
                                      const Cancellation& cancellation) {
  // An import, or more commits than can be kept for it, makes it start again.
  constexpr int kAttemptsBesideWriters = 2;
  const TurnLock::Turn turn = rewrite_lock_.Take(cancellation);
  const std::shared_ptr<UpkeepJob> job = commits.durable()->jobs->Begin(
      {tail ? UpkeepJob::Kind::kCompaction : UpkeepJob::Kind::kReindexing});
  TryToResumeIfIdle();
  SaveGeneration(cancellation);
  const uint64_t generation = checkpointer.generation() + 1;
  // Kept until the end, so that no commit is the one to free its pages and close its files.
  SharedState replaced;
  for (int attempt = 0; !replaced; ++attempt) {
    const bool holds_writer = attempt == kAttemptsBesideWriters;
    if (holds_writer) {
      LogWarning(
          fmt::format("The {} could not keep up with the commits, so writes now wait for it.",
                      KindName(job->subject().kind)));
    }
    checkpointer.StoppingAtFailedSync([&] {
      try {
        RemoveNewFiles(directory, generation);
        replaced = TryToRewrite(tail, holds_writer, job->progress().Part(0, 0.95), cancellation);
      } catch (const SyncFailure&) {
        throw;
      } catch (...) {
        if (!commits.failed_for_good()) RemoveNewFiles(directory, generation);
        throw;
      }
    });
  }
  const CompactionResult result{PagedBytes(*replaced), PagedBytes(*commits.durable())};
  SaveGeneration(Cancellation::Never());
  return result;
}

SharedState Engine::TryToRewrite(std::optional<DeadTail> tail, bool holds_writer, Progress progress,
                                 const Cancellation& cancellation) {
  std::optional<Rewrite> rewrite;  // It takes a while to free, so it outlives the turn.
  TurnLock::Turn turn = LockWriterAndFlush(cancellation);
  rewrite.emplace(writer, tail, cancellation);
  if (!holds_writer) turn.reset();
  rewrite->Write(progress);
  rewrite->Sync();
  if (!turn) turn = CatchUpAndLockWriter(*rewrite, cancellation);
  if (!turn) return nullptr;
  if (tail != DeadTail::kKeepAsFree) {
    std::string changes;
    Encoder out(changes);
    EncodeChange(out,
                 UpkeepDone{tail ? UpkeepDone::Kind::kCompaction : UpkeepDone::Kind::kReindexing});
    turn = Draft(writer, std::move(turn)).CommitToLog(std::move(changes), {});
  }
  commits.Await(writer.head->epoch);
  SharedState replaced = writer.head;
  rewrite->Swap(std::move(turn));
  return replaced;
}

TurnLock::Turn Engine::CatchUpAndLockWriter(Rewrite& rewrite, const Cancellation& cancellation) {
  // Commits may come faster than it follows them.
  constexpr int kMaxRounds = 32;
  for (int round = 0;; ++round) {
    const bool is_last = round == kMaxRounds;
    const SharedState durable = commits.durable();
    std::optional<std::vector<SharedCommit>> missed = rewrite.MissedCommits(*durable);
    if (!missed) return nullptr;
    const bool is_near = rewrite.IsQuick(*missed, *durable);
    rewrite.CatchUp(*missed, *durable);
    if (!is_near && !is_last) continue;
    TurnLock::Turn turn = LockWriter(cancellation);
    missed = rewrite.MissedCommits(*writer.head);
    if (!missed) return nullptr;
    if (!is_last && !rewrite.IsQuick(*missed, *writer.head)) continue;
    rewrite.CatchUp(*missed, *writer.head);
    return turn;
  }
}

void Engine::Close() {
  const MutexLock lock(close_mutex_);
  maintenance_.Stop();
  rewriter_.Stop();
  index_workers_.Stop();
  const TurnLock::Turn turn = writer.lock.Take();
  epoch_recorder_.Stop();
  if (std::exchange(closed_, true)) return;
  no_resume_before_ = {};
  TryToResume();
  if (!commits.failed()) commits.Await(writer.head->epoch);
  // First, as it matters most if the checkpoint fails.
  RecordDurableEpoch(&DurableEpochWriter::RewriteBothSlots);
  if (commits.failed()) return;
  index_workers_.Close();
  checkpointer.SaveDurable();
}

void Engine::RequireWritable() {
  if (closed_) throw Error(ErrorCode::kUnavailable, "The database is shutting down.");
  TryToResume();
  if (commits.failed()) throw commits.ReadOnlyError();
}

// An import that has filled the disk must not leave it full.
void Engine::CleanUpAfterLoad() {
  if (load_base_ == kNoLoad || load_base_.exchange(kNoLoad) != writer.head->epoch ||
      commits.failed_for_good()) {
    return;
  }
  try {
    checkpointer.WithoutCheckpoints(Cancellation::Never(), [&](const SavedGraph&) {
      ReleaseUnusedPages(directory, *writer.head);
    });
  } catch (const Error& error) {
    LogWarning(fmt::format("The room that a failed import took stays in use. {}", error.what()));
  }
}

void Engine::TryToResume() {
  CleanUpAfterLoad();
  if (!commits.failed() || commits.failed_for_good()) return;
  const Clock::time_point start = Clock::now();
  if (start < no_resume_before_ || !RollBackFailedCommits()) return;
  try {
    checkpointer.Resume(Backlog(2));
  } catch (const Error&) {
    // An attempt may write a whole checkpoint, and every writer would make one.
    const Clock::duration spent = Clock::now() - start;
    if (spent > kShortAttempt) no_resume_before_ = Clock::now() + spent;
  }
}

void Engine::TryToResumeIfIdle() {
  if (!commits.failed() && load_base_ == kNoLoad) return;
  if (const TurnLock::Turn turn = writer.lock.TryTake(); turn && !closed_) TryToResume();
}

// Only dropping a draft rolls pages back. So one is put on top of the failed commits, and is
// dropped last, when it has inherited all that they changed.
bool Engine::RollBackFailedCommits() {
  commits.DropFailedCommits();  // After this, no commit in flight can still become durable.
  if (SharedState durable = commits.durable(); writer.head != durable) {
    rollback_ = std::make_unique<GraphState>(GraphState::Following{*writer.head});
    writer.head = std::move(durable);
    writer.ids.Follow(*writer.head);
  }
  if (!commits.DropFailedCommits()) return false;
  rollback_.reset();
  return true;
}

void Engine::RecordDurableEpoch(void (DurableEpochWriter::*write)(Epoch)) {
  try {
    (durable_epoch_.*write)(commits.durable()->epoch);
  } catch (const SyncFailure& failure) {
    commits.Fail(failure);
    throw;
  }
}

bool Engine::WriterMustWait() const {
  return commits.queued_bytes() > kMaxQueuedBytes || Backlog(2);
}

bool Engine::Backlog(uint64_t factor) const {
  const uint64_t log_bytes = commits.log_bytes() + checkpointer.unsaved_closed_log_bytes();
  return log_bytes / factor >= options.checkpoint_wal_bytes ||
         cache.IsAmongDirtiest(cache.capacity_pages() / 4 * factor);
}

void Engine::Maintain(const Cancellation& cancellation) {
  const Clock::time_point now = Clock::now();
  // First, as it makes room.
  if (now - last_clean_up_ >= kCleanUpInterval) {
    checkpointer.RemoveOldFiles();
    last_clean_up_ = now;
  }
  TryToResumeIfIdle();
  if (commits.failed()) return;
  const bool unsaved = commits.durable()->epoch > checkpointer.epoch();
  if (!unsaved) last_all_saved_ = now;
  const auto waited = std::chrono::floor<std::chrono::milliseconds>(now - last_all_saved_);
  const bool overdue =
      options.checkpoint_interval.count() > 0 && waited >= options.checkpoint_interval;
  if (unsaved && (overdue || Backlog(1))) {
    checkpointer.SaveDurable(cancellation);
    last_all_saved_ = now;
  }
  writer.ids.NoteSaved(checkpointer.generation());
  if (FindDamagedIndex() || CompactionIsDue(*commits.durable(), options)) rewriter_.Wake();
}

std::optional<FileId> Engine::FindDamagedIndex() const {
  const SharedState state = commits.durable();
  for (const FileId id : kDerivedFiles) {
    if (state->pages[id].file->damaged()) return id;
  }
  return std::nullopt;
}

void Engine::RewriteIfDue(const Cancellation& cancellation) {
  if (Clock::now() < no_rewrite_before_ || commits.failed()) return;
  // One that an admin has asked for may make this one needless.
  rewrite_lock_.Take(cancellation).reset();
  no_rewrite_before_ = Clock::now() + kPauseAfterFailedRewrite;
  if (const std::optional<FileId> id = FindDamagedIndex()) {
    LogWarning(fmt::format("{} is damaged. Rebuilding it.", FileName(*id)));
    RebuildIndexes(cancellation);
    LogInfo(fmt::format("{} is rebuilt.", FileName(*id)));
  }
  if (CompactionIsDue(*commits.durable(), options)) {
    LogInfo("Compacting the stores.");
    const CompactionResult result = Compact(DeadTail::kCutOff, cancellation);
    LogInfo(fmt::format("Compacted {} bytes to {}.", result.bytes_before, result.bytes_after));
  }
  no_rewrite_before_ = {};
}

}  // namespace nexus

#include "storage/engine.h"

#include "storage/base/log.h"
#include "storage/maintenance/new_files.h"

namespace nexus {
namespace {

// A writer waits for the WAL while more than this is queued for it.
constexpr uint64_t kMaxQueuedBytes = uint64_t{16} << 20;
constexpr std::chrono::milliseconds kMaintenanceTick{1000};
constexpr std::chrono::minutes kTidyInterval{1};
// Each attempt holds up the writers, and a full disk or a damaged store does not soon go away.
constexpr std::chrono::minutes kPauseAfterFailedRewrite{10};

bool CompactionIsDue(const GraphState& state, const DatabaseOptions& options) {
  uint64_t used_bytes = 0;
  for (const FileId store : kStoreFiles) used_bytes += state.pages[store].used_bytes;
  const uint64_t dead_bytes = state.space.dead_bytes;
  return options.compaction_dead_percent > 0 && dead_bytes > 0 &&
         dead_bytes >= options.compaction_min_dead_bytes &&
         dead_bytes * 100 >= used_bytes * options.compaction_dead_percent;
}

}  // namespace

uint64_t PagedBytes(const GraphState& state) {
  uint64_t pages = 0;
  for (const FileId id : kAllFiles) pages += state.pages[id].page_count;
  return pages * kPageBytes;
}

Engine::Engine(DatabaseOptions given, RecoveredDatabase recovered)
    : options(std::move(given)),
      keyring(std::move(recovered.keyring)),
      directory(keyring->directory()),
      database_id(recovered.saved.catalog.database_id),
      cache(recovered.state->pages.cache()),
      commits(std::move(recovered.log), recovered.state,
              [this](const GraphState& durable) {
                if (Backlog(1)) maintenance_.Wake();
                linker_.Notice(durable);
                merger_.Notice(durable);
              }),
      checkpointer(directory, std::move(recovered.saved), commits, options.wal_retention),
      seat{directory, options.limits, commits,
           [this](const GraphState& draft) { checkpointer.SaveDraft(draft); },
           std::move(recovered.state)} {
  try {
    checkpointer.SaveDurable();
  } catch (const Error& error) {
    LogError(fmt::format("The checkpoint after opening failed. {}", error.what()));
  }
  const auto interval = options.checkpoint_interval;
  maintenance_.Start("nexus-upkeep",
                     interval.count() > 0 ? std::min(interval, kMaintenanceTick) : kMaintenanceTick,
                     [this](const Cancellation& cancellation) { Maintain(cancellation); });
  linker_.Start(directory, commits, checkpointer);
  merger_.Start(commits);
}

TurnLock::Turn Engine::TakeWriter(const Cancellation& cancellation) {
  TurnLock::Turn turn = seat.lock.Take(cancellation);
  RequireWritable();
  if (WriterMustWait()) {
    commits.Await(seat.head->epoch);
    if (Backlog(2)) checkpointer.SaveDurable(cancellation, [&] { return Backlog(2); });
  }
  linker_.HoldWriter(*seat.head, cancellation);
  return turn;
}

TurnLock::Turn Engine::TryTakeWriter() {
  TurnLock::Turn turn = seat.lock.TryTake();
  if (!turn) return nullptr;
  RequireWritable();
  return WriterMustWait() || linker_.WriterMustWait(*seat.head) ? nullptr : std::move(turn);
}

TurnLock::Turn Engine::TakeQuietWriter(const Cancellation& cancellation) {
  TurnLock::Turn turn = seat.lock.Take(cancellation);
  RequireWritable();
  commits.Await(seat.head->epoch);
  return turn;
}

CompactionResult Engine::Compact(DeadTail tail, const Cancellation& cancellation) {
  CompactionResult result;
  Rewrite(cancellation, [&](Draft& draft) {
    CompactStores(draft, tail, cancellation);
    result = {PagedBytes(*draft.base()), PagedBytes(draft.state())};
  });
  ++compactions;
  return result;
}

void Engine::RebuildIndexes(const Cancellation& cancellation) {
  Rewrite(cancellation, [&](Draft& draft) { RewriteIndexes(draft, cancellation); });
}

void Engine::Rewrite(const Cancellation& cancellation, const std::function<void(Draft&)>& write) {
  Draft draft(seat, TakeQuietWriter(cancellation));
  checkpointer.SaveDurable(cancellation);  // So that no dirty page is left in the old files.
  // After a failed sync or catalog commit, only the next start can tell which files are in force.
  const auto remove_new_files = [&] {
    if (!commits.failed()) SettleNewFiles(directory, draft.base()->space.generation);
  };
  checkpointer.StoppingAtFailedSync([&] {
    remove_new_files();
    try {
      write(draft);
      draft.CommitByCheckpoint(draft.base()->epoch);
    } catch (const SyncFailure&) {
      throw;
    } catch (...) {
      remove_new_files();
      throw;
    }
  });
}

void Engine::Close() {
  const std::lock_guard lock(close_mutex_);
  maintenance_.Stop();
  linker_.Stop();
  merger_.Stop();
  const TurnLock::Turn turn = seat.lock.Take();
  if (std::exchange(closed_, true) || commits.failed()) return;
  commits.Await(seat.head->epoch);
  linker_.Close();
  checkpointer.SaveDurable();
}

void Engine::RequireWritable() const {
  if (closed_) throw Error(ErrorCode::kUnavailable, "The database is shutting down.");
  if (commits.failed()) throw commits.ReadOnlyError();
}

bool Engine::WriterMustWait() const {
  return commits.queued_bytes() > kMaxQueuedBytes || Backlog(2);
}

bool Engine::Backlog(uint64_t factor) const {
  return commits.log_bytes() / factor >= options.checkpoint_wal_bytes ||
         cache.dirty_pages() / factor > cache.capacity_pages() / 4;
}

void Engine::Maintain(const Cancellation& cancellation) {
  if (commits.failed()) return;
  const Clock::time_point now = Clock::now();
  const bool unsaved = commits.durable()->epoch > checkpointer.epoch();
  if (!unsaved) last_all_saved_ = now;
  const auto waited = std::chrono::floor<std::chrono::milliseconds>(now - last_all_saved_);
  const bool overdue =
      options.checkpoint_interval.count() > 0 && waited >= options.checkpoint_interval;
  if (unsaved && (overdue || Backlog(1))) {
    checkpointer.SaveDurable(cancellation);
    last_all_saved_ = now;
  }
  if (now - last_tidy_ >= kTidyInterval) {
    checkpointer.Tidy();
    last_tidy_ = now;
  }
  if (now < no_rewrite_before_) return;
  no_rewrite_before_ = now + kPauseAfterFailedRewrite;
  RewriteIfDue(cancellation);
  no_rewrite_before_ = {};
}

void Engine::RewriteIfDue(const Cancellation& cancellation) {
  const auto damaged = [&](FileId id) { return commits.durable()->pages[id].file->damaged(); };
  if (const auto id = std::ranges::find_if(kDerivedFiles, damaged); id != kDerivedFiles.end()) {
    LogWarning(fmt::format("{} is damaged. Rebuilding it; writes wait meanwhile.", FileName(*id)));
    RebuildIndexes(cancellation);
    LogInfo(fmt::format("{} is rebuilt.", FileName(*id)));
  }
  if (CompactionIsDue(*commits.durable(), options)) {
    LogInfo("Compacting the stores; writes wait meanwhile.");
    const CompactionResult result = Compact(DeadTail::kCutOff, cancellation);
    LogInfo(fmt::format("Compacted {} bytes to {}.", result.bytes_before, result.bytes_after));
  }
}

}  // namespace nexus

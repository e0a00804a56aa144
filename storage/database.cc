#include "storage/database.h"

#include "storage/base/log.h"
#include "storage/maintenance/adjacency_files.h"
#include "storage/maintenance/background_task.h"
#include "storage/maintenance/recovery.h"
#include "storage/txn/draft.h"

namespace nexus {
namespace {

using Clock = std::chrono::steady_clock;

// A writer waits for the WAL while more than this is queued for it.
constexpr uint64_t kMaxQueuedBytes = uint64_t{16} << 20;
constexpr std::chrono::milliseconds kMaintenanceTick{1000};
constexpr std::chrono::minutes kTidyInterval{1};

}  // namespace

// Joins the parts, and decides when each runs.
class Database::Impl {
 public:
  Impl(DatabaseOptions given, DataDirectory data_directory, RecoveredDatabase recovered)
      : options(std::move(given)),
        directory(std::move(data_directory)),
        database_id(recovered.saved.catalog.database_id),
        cache(recovered.state->pages.cache()),
        commits(std::move(recovered.log), recovered.state,
                [this] {
                  if (Backlog(1)) maintenance_.Wake();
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
    maintenance_.Start(
        "nexus-upkeep",
        interval.count() > 0 ? std::min(interval, kMaintenanceTick) : kMaintenanceTick,
        [this](const Cancellation& cancellation) { Maintain(cancellation); });
  }

  // The caller holds the writer.
  void RequireWritable() const {
    if (closed_) throw Error(ErrorCode::kUnavailable, "The database is shutting down.");
    if (commits.failed()) throw commits.ReadOnlyError();
  }

  bool WriterMustWait() const { return commits.queued_bytes() > kMaxQueuedBytes || Backlog(2); }

  // The caller holds the writer.
  void CatchUp(const Cancellation& cancellation) {
    commits.Await(seat.head->epoch);
    if (Backlog(2)) checkpointer.SaveDurable(cancellation, [&] { return Backlog(2); });
  }

  // Returns the writer's turn, with every commit before it durable.
  TurnLock::Turn TakeQuietWriter(const Cancellation& cancellation) {
    TurnLock::Turn turn = seat.lock.Take(cancellation);
    RequireWritable();
    commits.Await(seat.head->epoch);
    return turn;
  }

  void Close() {
    const std::lock_guard lock(close_mutex_);
    maintenance_.Stop();
    const TurnLock::Turn turn = seat.lock.Take();
    if (std::exchange(closed_, true) || commits.failed()) return;
    commits.Await(seat.head->epoch);
    checkpointer.SaveDurable();
  }

 private:
  // Whether what awaits a checkpoint is `factor` times what should start one.
  bool Backlog(uint64_t factor) const {
    return commits.log_bytes() / factor >= options.checkpoint_wal_bytes ||
           cache.dirty_pages() / factor > cache.capacity_pages() / 4;
  }

  void Maintain(const Cancellation& cancellation) {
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
    const auto damaged = [&](FileId id) { return commits.durable()->pages[id].file->damaged(); };
    if (std::ranges::any_of(kDerivedFiles, damaged)) RepairAdjacency(cancellation);
  }

  void RepairAdjacency(const Cancellation& cancellation) {
    LogWarning("The adjacency index is damaged. Rebuilding it; writes wait meanwhile.");
    Draft draft(seat, TakeQuietWriter(cancellation));
    checkpointer.SaveDurable(cancellation);  // So that no dirty page is left in the old files.
    RebuildAdjacency(directory, draft.state(), draft.graph(), [&] { cancellation.Check(); });
    draft.CommitByCheckpoint(draft.base()->epoch);
    LogInfo("The adjacency index is rebuilt.");
  }

  // First, as the WAL's thread wakes it until that ends. Close stops its own thread.
  BackgroundTask maintenance_;
  Clock::time_point last_all_saved_ = Clock::now();
  Clock::time_point last_tidy_ = Clock::now();
  std::mutex close_mutex_;
  bool closed_ = false;  // Guarded by the writer's lock.

 public:
  const DatabaseOptions options;
  const DataDirectory directory;
  const DatabaseId database_id;
  const PageCache& cache;
  GroupCommit commits;
  Checkpointer checkpointer;
  WriterSeat seat;
};

Database::Database(DatabaseOptions options) {
  DataDirectory directory(options.file_system ? options.file_system : NativeFileSystem(),
                          options.directory);
  RecoveredDatabase recovered = Recover(directory, options.cache_size_bytes);
  impl_ = std::make_unique<Impl>(std::move(options), std::move(directory), std::move(recovered));
}

Database::~Database() {
  try {
    Close();
  } catch (...) {
    LogError(fmt::format("The last checkpoint failed, so the next start will replay the WAL. {}",
                         CurrentError().what()));
  }
}

const DatabaseOptions& Database::options() const { return impl_->options; }

Snapshot Database::GetSnapshot() const { return Snapshot(impl_->commits.durable()); }

WriteTransaction Database::BeginWrite(const Cancellation& cancellation) {
  TurnLock::Turn turn = impl_->seat.lock.Take(cancellation);
  impl_->RequireWritable();
  if (impl_->WriterMustWait()) impl_->CatchUp(cancellation);
  return {impl_->seat, std::move(turn)};
}

std::optional<WriteTransaction> Database::TryBeginWrite() {
  TurnLock::Turn turn = impl_->seat.lock.TryTake();
  if (!turn) return std::nullopt;
  impl_->RequireWritable();
  if (impl_->WriterMustWait()) return std::nullopt;
  return WriteTransaction(impl_->seat, std::move(turn));
}

BulkLoad Database::BeginBulkLoad(const Cancellation& cancellation) {
  return {impl_->seat, impl_->TakeQuietWriter(cancellation)};
}

void Database::WhenDurable(Epoch epoch, DurableCallback done) {
  impl_->commits.WhenDurable(epoch, std::move(done));
}

void Database::AwaitDurable(Epoch epoch) { impl_->commits.Await(epoch); }

CheckpointResult Database::Checkpoint() { return impl_->checkpointer.SaveDurable(); }

DatabaseStatus Database::GetStatus() const {
  const PageCache::Counts counts = impl_->cache.counts();
  DatabaseStatus status{
      .format_version = kFormatVersion,
      .checkpoint_epoch = impl_->checkpointer.epoch(),
      .wal_bytes = impl_->commits.log_bytes(),
      .wal_syncs = impl_->commits.log().frames_written(),
      .wal_bytes_written = impl_->commits.log().bytes_written(),
      .checkpoints = impl_->checkpointer.count(),
      .checkpoint_time = impl_->checkpointer.time(),
      .cache_capacity_bytes = impl_->cache.capacity_pages() * kPageBytes,
      .cache_resident_bytes = counts.resident_pages * kPageBytes,
      .cache_dirty_bytes = impl_->cache.dirty_pages() * kPageBytes,
      .pages_read = counts.pages_read,
      .pages_evicted = counts.pages_evicted,
      .read_only_reason = impl_->commits.failed() ? impl_->commits.ReadOnlyError().what() : "",
  };
  for (const std::byte byte : impl_->database_id) {
    status.database_id += fmt::format("{:02x}", Raw(byte));
  }
  const SharedState state = impl_->commits.durable();
  for (size_t file = 0; file < kFileCount; ++file) {
    status.store_bytes += state->pages[static_cast<FileId>(file)].page_count * kPageBytes;
  }
  return status;
}

void Database::Close() { impl_->Close(); }

}  // namespace nexus

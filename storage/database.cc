#include "storage/database.h"

#include "base/database_id.h"
#include "base/log.h"
#include "storage/backup/clone.h"
#include "storage/engine.h"
#include "storage/index/index_method.h"
#include "storage/spill/spill_folder.h"
#include "storage/verify/verify.h"
#include "storage/wal/change.h"

namespace nexus {

Database::Database(DatabaseOptions options) {
  RecoveredDatabase recovered = Recover(options);
  engine_ = std::make_unique<Engine>(std::move(options), std::move(recovered));
}

Database::~Database() {
  try {
    Close();
  } catch (...) {
    LogError(fmt::format("The last checkpoint failed, so the next start will replay the WAL. {}",
                         CurrentError().what()));
  }
}

const DatabaseOptions& Database::options() const { return engine_->options; }

Snapshot Database::GetSnapshot() const { return Snapshot(engine_->commits.durable()); }

WriteTransaction Database::BeginWrite(const Cancellation& cancellation) {
  return {engine_->writer, engine_->LockWriter(cancellation)};
}

std::optional<WriteTransaction> Database::TryBeginWrite() {
  TurnLock::Turn turn = engine_->TryLockWriter();
  if (!turn) return std::nullopt;
  return WriteTransaction(engine_->writer, std::move(turn));
}

BulkLoad Database::BeginBulkLoad(const Cancellation& cancellation) {
  return engine_->BeginBulkLoad(cancellation);
}

ForkPoint Database::GetForkPoint() {
  ForkPoint point;
  point.id_hold = GetSnapshot().HoldIds();
  point.commit_hold = std::make_shared<RecentCommits::Hold>(engine_->commits.recent());
  point.state = engine_->commits.durable();
  return point;
}

WriteTransaction Database::BeginConcurrent(ForkPoint point) {
  if (engine_->commits.failed_for_good()) throw engine_->commits.ReadOnlyError();
  return {engine_->writer, std::move(point)};
}

TurnLock::Turn Database::TakeWriter(const Cancellation& cancellation) {
  return engine_->LockWriter(cancellation);
}

TurnLock::Turn Database::TryTakeWriter() { return engine_->TryLockWriter(); }

WriteTransaction Database::BeginWrite(TurnLock::Turn turn) {
  return {engine_->writer, std::move(turn)};
}

void Database::WhenDurable(Epoch epoch, DurableCallback done) {
  engine_->commits.WhenDurable(epoch, std::move(done));
}

void Database::AwaitDurable(Epoch epoch) { engine_->commits.Await(epoch); }

CommitTail& Database::tail() { return engine_->commits.tail(); }

CommitReader Database::ReadCommits(Epoch after) {
  const auto open_history = [&engine = *engine_](Epoch reached, const Cancellation& cancellation) {
    std::optional<CommitSequence> history;
    engine.checkpointer.WithoutCheckpoints(cancellation, [&](const SavedGraph&) {
      history.emplace(engine.checkpointer.History(reached, engine.commits.durable()->epoch));
    });
    return *std::move(history);
  };
  return {tail(), open_history, after};
}

CheckpointResult Database::Checkpoint() { return engine_->Checkpoint(); }

CompactionResult Database::Compact(const Cancellation& cancellation) {
  return engine_->Compact(DeadTail::kCutOff, cancellation);
}

void Database::RebuildIndexes(const Cancellation& cancellation) {
  engine_->RebuildIndexes(cancellation);
}

VerifyReport Database::Verify(const Cancellation& cancellation) {
  return VerifyOpen(*engine_->keyring, engine_->commits, engine_->checkpointer, cancellation);
}

BackupStream Database::BeginBackup(std::optional<BackupBase> base,
                                   const Cancellation& cancellation) {
  return {*engine_->keyring, engine_->commits, engine_->checkpointer, base, cancellation};
}

void Database::Replay(Epoch epoch, std::string_view changes, bool has_more) {
  const std::string source = fmt::format("Commit {}", epoch);
  const auto for_each_change = [&](absl::FunctionRef<void(const Change&)> visit) {
    Decoder in(changes, source);
    DecodeChanges(in, visit);
  };
  if (!replayed_load_) {
    TurnLock::Turn turn = engine_->LockWriter(Cancellation::Never());
    const GraphState& head = *engine_->writer.head;
    if (epoch != Next(head.epoch))
      throw Error(ErrorCode::kInvalidState, "{} cannot follow commit {}.", source, head.epoch);
    bool compacts = false;
    bool loads = false;
    for_each_change([&](const Change& change) {
      const auto* upkeep = std::get_if<UpkeepDone>(&change);
      loads |= upkeep != nullptr && upkeep->kind == UpkeepDone::Kind::kBulkLoad;
      compacts |= upkeep != nullptr ? upkeep->kind == UpkeepDone::Kind::kCompaction
                                    : NeedsCompaction(change, head.pages);
    });
    turn.reset();
    if (compacts) engine_->Compact(DeadTail::kKeepAsFree, Cancellation::Never());
    if (loads) replayed_load_ = BeginBulkLoad();
  }
  if (replayed_load_) {
    for_each_change([&](const Change& change) { replayed_load_->Replay(change); });
    if (has_more) return;
    std::exchange(replayed_load_, std::nullopt)->Commit();
    const TurnLock::Turn turn = engine_->LockWriter(Cancellation::Never());
    return engine_->writer.ids.Follow(*engine_->writer.head);
  }
  Draft draft(engine_->writer, engine_->LockWriter(Cancellation::Never()));
  const GroupCommit::EpochHold hold(engine_->commits);
  for_each_change([&](const Change& change) { nexus::Replay(change, draft.graph()); });
  const TurnLock::Turn turn = draft.CommitToLog(std::string(changes), {.is_wide = true});
  engine_->writer.ids.Follow(*engine_->writer.head);
  WhenDurable(epoch, [](Epoch, const std::optional<Error>&) {});
}

void Database::CloneTo(const DatabaseOptions& target, const Cancellation& cancellation) {
  WriteClone(*engine_->commits.durable(), target, engine_->commits.MakePacer(), cancellation);
}

void Database::ForgetDefinitions(std::string_view prefix) {
  Draft draft(engine_->writer, engine_->LockWriterAndFlush(Cancellation::Never()));
  engine_->checkpointer.SaveDurable();
  for (const auto& [name, text] : *draft.base()->definitions) {
    if (name.starts_with(prefix)) draft.graph().SetDefinition(name, std::nullopt);
  }
  draft.CommitByCheckpoint(draft.base()->epoch);
}

void Database::SetQuotas(uint64_t max_disk_bytes, uint64_t max_memory_bytes) {
  engine_->writer.max_disk_bytes = max_disk_bytes;
  engine_->writer.max_memory_bytes = max_memory_bytes;
}

bool Database::IsBusy() const {
  const SharedState state = engine_->commits.durable();
  return !state->jobs->ListRunning().empty() ||
         std::ranges::any_of(state->schema->indexes, [&](const IndexDefinition& index) {
           return !MethodOf(index.kind).StatusOf(*state, index).is_online;
         });
}

bool Database::RotateKey() {
  bool changed = false;
  engine_->checkpointer.StoppingAtFailedSync([&] { changed = engine_->keyring->Rotate(); });
  return changed;
}

DatabaseStatus Database::GetStatus() const {
  const SharedState state = engine_->commits.durable();
  const PagePool::Counts counts = engine_->cache.counts();
  return {
      .database_id = FormatDatabaseId(engine_->database_id),
      .format_version = kFormatVersion,
      .checkpoint_epoch = engine_->checkpointer.epoch(),
      .wal_bytes = engine_->commits.log_bytes() + engine_->checkpointer.unsaved_closed_log_bytes(),
      .store_bytes = PagedBytes(*state),
      .dead_bytes = state->space.dead_bytes,
      .encrypted = engine_->directory.cipher().enabled(),
      .wal_syncs = engine_->commits.log().frames_written(),
      .wal_bytes_written = engine_->commits.log().bytes_written(),
      .compactions = engine_->compactions,
      .checkpoints = engine_->checkpointer.count(),
      .checkpoint_time = engine_->checkpointer.time(),
      .cache_capacity_bytes = engine_->cache.capacity_pages() * kPageBytes,
      .cache_resident_bytes = counts.resident_pages * kPageBytes,
      .cache_dirty_bytes = engine_->cache.dirty_pages() * kPageBytes,
      .pages_read = counts.pages_read,
      .pages_evicted = counts.pages_evicted,
      .spill_bytes = state->spill_folder->used_bytes(),
      .spill_bytes_written = state->spill_folder->written_bytes(),
      .read_only_reason = engine_->commits.failed() ? engine_->commits.ReadOnlyError().what() : "",
      .upkeep = state->jobs->ListRunning(),
  };
}

void Database::Close() {
  replayed_load_.reset();
  engine_->Close();
}

}  // namespace nexus

// The storage engine: a property graph in one directory.
//
//   Database database({.directory = "data"});
//   WriteTransaction transaction = database.BeginWrite();
//   NodeId node = transaction.CreateNode({}, {});
//   transaction.Commit();
//   database.GetSnapshot().Exists(node);
//
// Readers take a snapshot, which is the root of an immutable page table, and never wait. One writer
// at a time copies the pages that it changes and lists its changes for the WAL. The next writer
// starts on its result while that is still on its way to disk, so many commits share one sync; only
// then does a commit become visible. In the background, checkpoints move changed pages into the
// stores. Opening finishes an interrupted checkpoint and replays the WAL.
//
// A concurrent transaction works on a private fork of a snapshot, and takes the writer only to
// check what it has read against the later commits, and to put its changes after them.
//
// While the WAL or the stores find no room, the database is read-only. After a failed sync, or any
// other failed write to them, it stays so until it is opened again. Every failure is thrown as an
// Error.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "base/error.h"
#include "base/options/database_options.h"
#include "base/scheduler/cancellation.h"
#include "storage/backup/backup_stream.h"
#include "storage/checkpoint/checkpoint_result.h"
#include "storage/compaction/compaction_result.h"
#include "storage/feed/commit_reader.h"
#include "storage/file/verify_report.h"
#include "storage/graph/graph_view.h"
#include "storage/txn/bulk_load.h"
#include "storage/txn/write_transaction.h"

namespace nexus {

class Engine;

struct DatabaseStatus {
  std::string database_id;  // In hexadecimal.
  uint32_t format_version = 0;
  Epoch checkpoint_epoch{};
  uint64_t wal_bytes = 0;
  uint64_t store_bytes = 0;
  uint64_t dead_bytes = 0;  // An estimate of what compaction would give back.
  bool encrypted = false;
  // Since it was opened.
  uint64_t wal_syncs = 0;
  uint64_t wal_bytes_written = 0;
  uint64_t compactions = 0;
  uint64_t checkpoints = 0;
  std::chrono::microseconds checkpoint_time{};
  uint64_t cache_capacity_bytes = 0;
  uint64_t cache_resident_bytes = 0;
  uint64_t cache_dirty_bytes = 0;
  uint64_t pages_read = 0;
  uint64_t pages_evicted = 0;
  uint64_t spill_bytes = 0;
  uint64_t spill_bytes_written = 0;
  std::string read_only_reason;                    // Empty while writes are accepted.
  std::vector<std::shared_ptr<UpkeepJob>> upkeep;  // What is under way.
};

// Usable from any thread. Transactions and loads must end before it does. Snapshots need not, but
// keep the directory locked.
class Database {
 public:
  // Opens the database, or makes it. Refuses a directory that another Database has open
  // (kDatabaseInUse), a newer format (kUnsupportedFormat), a key that does not fit (kWrongKey) and
  // a damaged WAL or catalog.
  explicit Database(DatabaseOptions options);
  // Closes, and logs any failure.
  ~Database();

  const DatabaseOptions& options() const;

  // The last durable commit.
  Snapshot GetSnapshot() const;

  // Waits its turn for the writer, and for the WAL, a checkpoint or an index if they are far
  // behind.
  WriteTransaction BeginWrite(const Cancellation& cancellation = Cancellation::Never());
  // Empty if BeginWrite would have to wait.
  std::optional<WriteTransaction> TryBeginWrite();
  BulkLoad BeginBulkLoad(const Cancellation& cancellation = Cancellation::Never());

  // Of the last durable commit. Neither this nor BeginConcurrent waits.
  ForkPoint GetForkPoint();
  WriteTransaction BeginConcurrent(ForkPoint point);
  // For WriteTransaction::Rebase. They wait, or give null, as BeginWrite and TryBeginWrite do.
  TurnLock::Turn TakeWriter(const Cancellation& cancellation = Cancellation::Never());
  TurnLock::Turn TryTakeWriter();
  WriteTransaction BeginWrite(TurnLock::Turn turn);

  // For an epoch that a write transaction started from.
  void WhenDurable(Epoch epoch, DurableCallback done);
  void AwaitDurable(Epoch epoch);

  // For a CommitWatcher, which hears of new commits.
  CommitTail& tail();
  CommitReader ReadCommits(Epoch after);

  // Returns once every commit so far is in the stores. Readers and writers go on meanwhile.
  CheckpointResult Checkpoint();

  // Each writes new files, and swaps them in with a commit. Readers and writers go on meanwhile.
  // The disk gets the old files back when the last snapshot from before has ended.
  CompactionResult Compact(const Cancellation& cancellation = Cancellation::Never());
  void RebuildIndexes(const Cancellation& cancellation = Cancellation::Never());

  VerifyReport Verify(const Cancellation& cancellation = Cancellation::Never());

  // Of the last durable commit: a full backup, or with a base the commits since that.
  BackupStream BeginBackup(std::optional<BackupBase> base = {},
                           const Cancellation& cancellation = Cancellation::Never());
  // Makes a commit that the original of this copy has logged, which must be the next. It does not
  // wait for the disk. A bulk load comes in parts, and holds the writer until the last. For one
  // thread at a time.
  void Replay(Epoch epoch, std::string_view changes, bool has_more = false);

  // Writes a copy of the last durable commit as a new database, while everything else goes on.
  void CloneTo(const DatabaseOptions& target,
               const Cancellation& cancellation = Cancellation::Never());
  // Removes those whose names start so, by a checkpoint and with no commit.
  void ForgetDefinitions(std::string_view prefix);

  // A write that would grow the stores past the first, less their dead bytes, or that needs more
  // memory than the second, throws kLimitExceeded. 0 is no quota.
  void SetQuotas(uint64_t max_disk_bytes, uint64_t max_memory_bytes);
  // Whether an index is being built or a compaction runs, which closing would abandon.
  bool IsBusy() const;

  // Fetches the encryption key again, and from now on needs that. Returns whether it is a new one.
  bool RotateKey();

  DatabaseStatus GetStatus() const;

  // Waits for the writer and the WAL, checkpoints, and refuses writes from then on (kUnavailable).
  void Close();

 private:
  std::unique_ptr<Engine> engine_;
  std::optional<BulkLoad> replayed_load_;
};

}  // namespace nexus

#pragma once

#include <atomic>
#include <functional>
#include <memory>

#include "config/settings.h"
#include "cypher/engine.h"
#include "server/service/pending_commit.h"
#include "server/service/request.h"
#include "server/service/task.h"
#include "server/service/writer_queue.h"
#include "storage/database.h"

namespace nexus::service {

class Server;

enum class DiskWait : uint8_t {
  kInBackground,
  // If no other commit is under way, the calling thread syncs the WAL itself, which saves two
  // wake-ups. So at most one thread blocks at a time, and a front end needs one to spare.
  kHereIfAlone,
};

// A batch of up to this much is short.
inline constexpr int kShortBatchWrites = 32;
inline constexpr size_t kShortBatchBytes = size_t{16} << 10;

// A whole write transaction.
struct WriteJob {
  std::function<void(WriteTransaction&)> apply;
  bool is_long = false;
  DiskWait disk_wait = DiskWait::kInBackground;
  Role needs = Role::kWriter;
};

// One database of a server, as requests use it: its snapshots, the queue for its writer, and its
// cached plans. Usable from any thread.
class Database {
 public:
  // Opens it. The server outlives it.
  Database(Server& server, const DatabaseOptions& options);

  Server& server() const { return server_; }
  const config::Settings& settings() const { return settings_; }
  const Limits& limits() const { return store_.options().limits; }
  cypher::Engine& engine() { return engine_; }
  DatabaseStatus GetStatus() const { return store_.GetStatus(); }

  // Creates or resets the user admin, if the settings ask for that. Only before the first request.
  void SetUpAdmin();

  // For a quick look.
  Snapshot GetSnapshot() const { return store_.GetSnapshot(); }
  // For a request that may keep it for long, and is ended if that takes too much memory.
  Snapshot GetSnapshot(Request& request) const { return Track(GetSnapshot(), request); }
  static Snapshot Track(Snapshot snapshot, Request& request);

  // Each must end before the service does.
  CommitReader ReadCommits(Epoch after) { return store_.ReadCommits(after); }
  // It wakes the request when it has news.
  std::unique_ptr<CommitWatcher> WatchCommits(Request& request, Interest interest,
                                              CommitWatcher::Detail detail);

  // Applies and commits the job, or rolls it back; the outcome says which. Throws only if the job
  // was not begun.
  Task<PendingCommit> Write(Request& request, const WriteJob& job);

  // Each waits its turn, and throws if the request was stopped meanwhile. There is no other way to
  // the writer, so these are what keeps a reader from writing, whatever method it came by.
  Task<WriteTransaction> BeginWrite(Request& request, Role needs = Role::kWriter);
  Task<BulkLoad> BeginBulkLoad(Request& request);
  // For a statement that commits in batches. It blocks, so it is only for the threads of queries.
  // Such statements take turns among themselves, and each lets the writers that are waiting go
  // first, so those wait for one batch at most.
  struct Batch {
    TurnLock::Turn turn;  // Free it just before the transaction ends.
    WriteTransaction transaction;
  };
  Batch BeginBatch(Request& request);

  PendingCommit Commit(Request& request, WriteTransaction transaction, DiskWait disk_wait);
  PendingCommit WhenDurable(Request& request, Epoch epoch,
                            std::optional<Error> refusal = std::nullopt);

  // Moves an admin's request to a thread on which it may block for long, and gives it the store.
  Task<nexus::Database*> EnterMaintenance(Request& request);

  // Checkpoints, and closes the database.
  void Close() { store_.Close(); }

 private:
  Server& server_;
  const config::Settings& settings_;
  std::atomic<uint64_t> commits_under_way_ = 0;
  nexus::Database store_;
  cypher::Engine engine_;
  TurnLock batch_turns_;
  WriterQueue writer_queue_;
};

}  // namespace nexus::service

// What every front end shares: the database, who may use it, the limits on requests, and the ways
// to wait.
//
// A request is a coroutine. It starts on its front end's thread and stays there while its work is
// short, since moving to another thread costs more than a small read or write. Long work moves to
// the workers and takes turns there in bounded steps. Waiting holds no thread, with one exception:
// see DiskWait.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>

#include "config/settings.h"
#include "server/service/access_control.h"
#include "server/service/methods.h"
#include "server/service/open_requests.h"
#include "server/service/pending_commit.h"
#include "server/service/request.h"
#include "server/service/task.h"
#include "server/service/worker_pool.h"
#include "server/service/writer_queue.h"
#include "storage/database.h"

namespace nexus::service {

class MemoryMonitor;
struct Queries;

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

// Usable from any thread. Every request must have ended before it does.
class Service {
 public:
  // Opens the database.
  explicit Service(config::Settings settings);
  ~Service();

  const config::Settings& settings() const { return settings_; }
  std::chrono::seconds uptime() const;
  DatabaseStatus GetStatus() const { return database_.GetStatus(); }

  IdleLimit read_idle_limit() const;
  IdleLimit write_idle_limit() const;
  IdleLimit import_idle_limit() const;

  // A front end takes it through a RequestGate before it does anything for it.
  std::shared_ptr<Request> NewRequest(const Method& method, std::string peer,
                                      std::optional<Request::Clock::time_point> deadline);
  Methods& methods() { return methods_; }
  AccessControl& access() { return *access_; }
  OpenRequests& open_requests() { return open_requests_; }
  Queries& queries() { return *queries_; }

  // Await it before long work that belongs to no request yet.
  [[nodiscard]] WorkerPool::Entry EnterWorker() { return workers_.Enter(); }

  // For a quick look.
  Snapshot GetSnapshot() const { return database_.GetSnapshot(); }
  // For a request that may keep it for long, and is ended if that takes too much memory.
  Snapshot GetSnapshot(Request& request) const { return Track(GetSnapshot(), request); }
  static Snapshot Track(Snapshot snapshot, Request& request);

  // Each must end before the service does.
  CommitReader ReadCommits(Epoch after) { return database_.ReadCommits(after); }
  // It wakes the request when it has news.
  std::unique_ptr<CommitWatcher> WatchCommits(Request& request, Interest interest,
                                              CommitWatcher::Detail detail);
  // For a request that would never end by itself. Throws once it should, at shutdown too.
  void CheckStillWanted(const Request& request) const;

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

  // Moves an admin's request to a thread on which it may block for long, and gives it the database.
  Task<Database*> EnterMaintenance(Request& request);

  // Checkpoints, and closes the database.
  void Close() { database_.Close(); }

 private:
  const config::Settings settings_;
  const Request::Clock::time_point started_ = Request::Clock::now();
  std::atomic<uint64_t> commits_under_way_ = 0;
  Methods methods_;
  WorkerPool workers_;
  WorkerPool maintenance_;  // For work that blocks, so that it cannot fill the workers.
  Database database_;       // Its threads wake requests, so it ends before the pools.
  std::unique_ptr<Queries> queries_;
  TurnLock batch_turns_;
  WriterQueue writer_queue_;
  OpenRequests open_requests_;
  std::unique_ptr<MemoryMonitor> memory_monitor_;
  std::optional<AccessControl> access_;  // Made once the first admin is in the database.
};

}  // namespace nexus::service

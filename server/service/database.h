#pragma once

#include <functional>
#include <memory>

#include "config/settings.h"
#include "server/service/database_registry.h"
#include "server/service/pending_commit.h"
#include "server/service/request.h"
#include "server/service/task.h"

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
};

// One database as one request may use it. Every view that it gives has the caller's access rules,
// and it keeps the database open. Server::Use makes one. The request outlives it.
class Database {
 public:
  // Whether it counts against the database's maxQueries.
  enum class Use : uint8_t { kQuery, kOther };

  // Throws kOverloaded past that quota.
  Database(Server& server, Request& request, DatabaseRegistry::Pin open, Rights rights, Use use);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  Server& server() const { return server_; }
  const config::Settings& settings() const { return settings_; }
  const Limits& limits() const { return settings_.database.limits; }
  cypher::Engine& engine() { return open_->engine(); }
  cypher::NamedGraphs& named_graphs() { return open_->named_graphs_; }
  const std::string& name() const { return open_->name(); }
  const std::string& uuid() const { return open_->uuid(); }
  const std::string& id() const { return open_->id(); }
  // Whether the name is its own, or one of its aliases.
  bool IsCalled(std::string_view name) const;
  // If the view is restricted, without the sizes.
  DatabaseStatus GetStatus() const;

  bool is_restricted() const { return rights_->is_restricted; }
  // Each throws kPermissionDenied.
  void Require(uint16_t rights, std::string_view action) const {
    rights_->Require(rights, action, request_.caller());
  }
  void RequireSeeingAll(std::string_view action) const {
    rights_->RequireSeeingAll(action, request_.caller());
  }

  // The system database stands in for a home database that cannot be used, so that a statement can
  // still name another, or manage the server. Any other statement gets the refusal.
  void StandInFor(Error refusal) { refusal_ = std::move(refusal); }
  void ThrowIfStandIn() const;

  // For a quick look.
  Snapshot GetSnapshot() const {
    return Snapshot(open_->store().GetSnapshot().shared_state(), rules_);
  }
  // For a request that may keep it for long, and is ended if that takes too much memory.
  Snapshot GetSnapshot(Request& request) const {
    return Track(open_->store().GetSnapshot(), request);
  }
  // Likewise, of a snapshot that a CommitWatcher gave.
  Snapshot Track(Snapshot snapshot, Request& request) const;

  // Each must end before this does. Neither applies access rules: see VisibleCommits.
  CommitReader ReadCommits(Epoch after) { return open_->store().ReadCommits(after); }
  // It wakes the request when it has news.
  std::unique_ptr<CommitWatcher> WatchCommits(Request& request, Interest interest,
                                              CommitWatcher::Detail detail);

  // Applies and commits the job, or rolls it back; the outcome says which. Throws only if the job
  // was not begun.
  Task<PendingCommit> Write(Request& request, const WriteJob& job);

  // Each waits its turn, and throws if the request was stopped meanwhile. There is no other way to
  // write than these and BeginConcurrent, so they are what keeps a reader from writing, whatever
  // method it came by.
  Task<WriteTransaction> BeginWrite(Request& request, Right needs = Right::kWrite);
  Task<BulkLoad> BeginBulkLoad(Request& request);
  bool may_write() const { return rights_->Has(Right::kWrite) && !open_->is_read_only(); }

  // Its snapshot is tracked as GetSnapshot's is.
  ForkPoint GetForkPoint(Request& request);
  Snapshot SnapshotAt(const ForkPoint& point) const { return Snapshot(point.state, rules_); }
  WriteTransaction BeginConcurrent(ForkPoint point, Right needs = Right::kWrite);
  // Waits its turn for the writer, and makes the transaction exclusive. Returns false if that left
  // it empty, for a conflict. The caller then counts the outcome.
  Task<bool> Rebase(Request& request, WriteTransaction& transaction);
  RecentConflicts& recent_conflicts() { return open_->recent_conflicts_; }
  HotStatements& hot_statements() { return open_->hot_statements_; }

  // For a statement that commits in batches. They block, so they are only for the threads of
  // queries. Such statements take turns among themselves, and each lets the writers that are
  // waiting go first, so those wait for one batch at most.
  struct Batch {
    TurnLock::Turn turn;  // Free it just before the transaction ends.
    WriteTransaction transaction;
    bool has_conflicted = false;
  };
  Batch BeginBatch(Request& request);
  Batch RebaseBatch(Request& request, WriteTransaction transaction);

  PendingCommit Commit(Request& request, WriteTransaction transaction, DiskWait disk_wait);
  PendingCommit WhenDurable(Request& request, Epoch epoch,
                            std::optional<Error> refusal = std::nullopt);

  // It blocks. The caller has checked that the view hides nothing.
  void CloneTo(const DatabaseOptions& target) {
    open_->store().CloneTo(target, request_.cancellation());
  }

  // Moves an admin's request to a thread on which it may block for long, and gives it the store.
  Task<nexus::Database*> EnterMaintenance(Request& request);

 private:
  void RequireWritable() const;
  // Applies the caller's rights to it.
  void Prepare(WriteTransaction& transaction) const;
  Task<TurnLock::Turn> AwaitWriter(Request& request);
  // Null if that would mean waiting.
  TurnLock::Turn TryTakeWriter(Request& request);
  // The turn among batches, and the writer.
  std::pair<TurnLock::Turn, TurnLock::Turn> TakeWriterForBatch(Request& request);
  void NoteHolding(Request& request) const;
  bool RebaseAsWriter(Request& request, WriteTransaction& transaction, TurnLock::Turn turn);

  Server& server_;
  const config::Settings& settings_;
  Request& request_;
  const DatabaseRegistry::Pin open_;
  const std::shared_ptr<const Rights> rights_;
  const std::shared_ptr<AccessRules> rules_;
  const Use use_;
  std::optional<Error> refusal_;
};

}  // namespace nexus::service

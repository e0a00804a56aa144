#pragma once

#include <variant>

#include "server/service/administration.h"
#include "server/service/transaction_history.h"

namespace nexus::service {

// What a client has said of how its transaction should share the database with other writers.
enum class Concurrency : uint8_t {
  kDefault,
  kDefaultOrRetry,  // Likewise, but a driver may be retrying one that was concurrent.
  kConcurrent,
  kExclusive,
};

// That of the entry `nexus.concurrent` in a transaction's metadata, or else `otherwise`.
Concurrency ConcurrencyIn(const Value& metadata, Concurrency otherwise);

// A transaction that stays open across a client's messages. Destroying it rolls back.
//
// A concurrent one keeps a history of its steps. If it has read what a later commit changed, its
// commit repeats them as the only writer, and succeeds if the answers are the same. Until its first
// write it reads a plain snapshot, at full speed; the steps so far are then repeated on the fork,
// to record what they read.
class Transaction {
 public:
  enum class Mode : uint8_t {
    kRead,
    kWrite,
    // Becomes kWrite at its first statement that writes. Unless it is concurrent, each before that
    // sees the latest commit.
    kUndecided,
  };

  // What a write transaction starts from is durable by the time this returns, so all that it reads,
  // and every failure, may be told to the client at once.
  static Task<Transaction> Begin(Database& database, Request& request, Mode mode,
                                 Concurrency concurrency = Concurrency::kDefault);

  Database& database() const { return *database_; }
  Mode mode() const { return mode_; }
  IdleLimit idle_limit() const;
  std::chrono::system_clock::time_point start_time() const { return start_time_; }

  // Each of these three may replace the view, so nothing may be reading it.
  void BeginStatement();
  bool has_had_step() const { return fingerprint_.has_value(); }
  // Call it before the first step that reads or writes the graph. If that shows the transaction to
  // be a retry that should not conflict again, it takes the writer. For a hot statement it waits
  // for its turn.
  Task<> BeginFirstStep(std::string_view text, const cypher::Datum& parameters);
  // Throws kInvalidState in a read transaction.
  Task<> PrepareToWrite(Right needs = Right::kWrite);
  // For a statement that is to write in another database, where the transaction then goes on.
  // Throws kInvalidState unless it began as kUndecided and has not written. It replaces the view
  // too. If it throws, the caller still owns `other`.
  void MoveTo(std::unique_ptr<Database>&& other);
  // Where its administration commands wait for the commit. Throws kInvalidState likewise.
  Administration& administration();

  const GraphView& view() const;
  // Throws kInvalidState unless the mode is kWrite.
  WriteTransaction& writer();

  // Null unless it is concurrent. Every step must be added to it.
  TransactionHistory* history() { return is_concurrent_ ? &history_ : nullptr; }

  // Returns once the commit is durable, or throws kTransactionConflict. Nothing but destruction may
  // follow.
  Task<Epoch> Commit(DiskWait disk_wait);

 private:
  using State = std::variant<Snapshot, WriteTransaction>;

  // What is likely to be the same in a retry.
  struct Fingerprint {
    uint64_t of_text = 0;  // With the user's name.
    cypher::Datum parameters;
    uint64_t whole() const;
  };

  Transaction(Database& database, Request& request, Mode mode, Concurrency concurrency);

  void RequireUndecided(std::string_view refusal);
  bool MayBeConcurrent() const;
  bool MustNotConflict() const;
  Task<> TakeHotTurn();
  Task<> TakeWriter(Right needs);
  Task<> Fork(Right needs);
  Task<> Rebase();

  std::unique_ptr<Database> other_database_;
  Database* database_;
  Request& request_;
  std::unique_ptr<Administration> administration_;
  Mode mode_;
  Concurrency concurrency_;
  bool is_concurrent_;
  bool has_written_ = false;
  std::optional<Fingerprint> fingerprint_;
  std::unique_ptr<HotStatements::Turn> hot_turn_;
  TransactionHistory history_;
  std::optional<ForkPoint> fork_point_;  // From its first statement until it forks.
  IdHold id_hold_;  // A statement may be given the ids that an earlier one returned.
  State state_;
  std::chrono::system_clock::time_point start_time_ = std::chrono::system_clock::now();
};

}  // namespace nexus::service

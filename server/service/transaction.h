#pragma once

#include <variant>

#include "server/service/administration.h"

namespace nexus::service {

// A transaction that stays open across a client's messages. Destroying it rolls back.
class Transaction {
 public:
  enum class Mode : uint8_t {
    kRead,
    kWrite,
    // Becomes kWrite at its first statement that writes. Each before that sees the latest commit.
    kUndecided,
  };

  // What a write transaction starts from is durable by the time this returns, so all that it reads,
  // and every failure, may be told to the client at once.
  static Task<Transaction> Begin(Database& database, Request& request, Mode mode);

  Database& database() const { return *database_; }
  Mode mode() const { return mode_; }
  IdleLimit idle_limit() const;
  std::chrono::system_clock::time_point start_time() const { return start_time_; }

  // Each of these two may replace the view, so nothing may be reading it.
  void BeginStatement();
  // Throws kInvalidState in a read transaction.
  Task<> PrepareToWrite(Right needs = Right::kWrite);
  // For a statement that is to write in another database, where the transaction then goes on.
  // Throws kInvalidState unless the mode is kUndecided. It replaces the view too.
  void MoveTo(std::unique_ptr<Database> other);
  // Where its administration commands wait for the commit. Throws kInvalidState likewise.
  Administration& administration();

  const GraphView& view() const;
  // Throws kInvalidState unless the mode is kWrite.
  WriteTransaction& writer();

  // Returns once the commit is durable. Nothing but destruction may follow.
  Task<Epoch> Commit(DiskWait disk_wait);

 private:
  using State = std::variant<Snapshot, WriteTransaction>;

  Transaction(Database& database, Request& request, Mode mode)
      : database_(&database),
        request_(request),
        mode_(mode),
        id_hold_(mode == Mode::kUndecided ? database.GetSnapshot().HoldIds() : nullptr),
        state_(database.GetSnapshot(request)) {}

  void RequireUndecided(std::string_view refusal);

  std::unique_ptr<Database> other_database_;
  Database* database_;
  Request& request_;
  std::unique_ptr<Administration> administration_;
  Mode mode_;
  IdHold id_hold_;  // A statement may be given the ids that an earlier one returned.
  State state_;
  std::chrono::system_clock::time_point start_time_ = std::chrono::system_clock::now();
};

}  // namespace nexus::service

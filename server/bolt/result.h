#pragma once

#include <vector>

#include "server/bolt/exchange.h"
#include "server/bolt/summary.h"
#include "server/service/query_run.h"

namespace nexus::bolt {

// One statement, from its RUN to its last PULL or DISCARD. A read makes its rows as they are
// pulled. A write runs to its end at once, and its rows are held. After any failure, call Abandon.
class Result {
 public:
  // What the results of one request share. All of it must outlive them.
  struct Scope {
    service::IdleLimit idle_limit() const {
      return open != nullptr ? open->idle_limit() : exchange.server().read_idle_limit();
    }

    Exchange& exchange;
    service::Request& request;
    service::Database& database;
    service::Transaction* open = nullptr;
    bool is_explicit = false;
    NotificationFilter notification_filter;
    uint64_t held_bytes = 0;
  };

  Result(Scope& scope, Message run);
  Result(const Result&) = delete;
  Result& operator=(const Result&) = delete;
  ~Result() { scope_.held_bytes -= held_bytes_; }

  // Answers the RUN. `id` is its number within an explicit transaction.
  service::Task<> Start(int64_t id);
  // Answers a PULL or a DISCARD of so many rows, or for -1 of all. Returns whether any are left.
  service::Task<bool> Advance(Verb verb, int64_t count);
  // Makes and keeps the rows that are left, so that another statement can run.
  service::Task<> Hold();
  service::Task<> Abandon();

 private:
  // Whether there is a row to take. If not, the statement has ended.
  service::Task<bool> FindRow();
  // Ends the statement; or drops its rows, if it has had to start again.
  service::Task<> Finish();
  // Adds the row that was found to `out`, unless that is null.
  void TakeRow(std::string* out);
  service::Task<> MakeRoom();

  Scope& scope_;
  const Message message_;
  const service::Request::Clock::time_point started_ = service::Request::Clock::now();
  std::optional<service::QueryRun> run_;  // Until it has ended.
  std::vector<std::string> held_;
  size_t next_held_ = 0;
  uint64_t held_bytes_ = 0;
  ResultSummary outcome_;
};

}  // namespace nexus::bolt

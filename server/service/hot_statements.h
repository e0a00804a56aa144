// Transactions that begin by reading a hot entity, and go on to change it, would keep conflicting.
// Once a first statement has caused such a conflict, transactions that begin with it, and with
// equal parameters, take turns. A turn only spares conflicts: commits are checked as ever, and a
// wait that grows long is given up.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <list>

#include "server/service/request.h"
#include "server/service/task.h"

namespace nexus::service {

// Of one database, by the hashes of statements. Usable from any thread.
class HotStatements {
 public:
  // A place in the queue for one statement with its parameters. Destroying it leaves the queue.
  class Turn {
   public:
    Turn(HotStatements& owner, Request& request, uint64_t statement, uint64_t with_parameters);
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn();

    Task<> Await();
    // The digest of the statement's answer. If the turn before had the same, the wait was needless.
    void NoteAnswer(uint64_t digest);

   private:
    bool IsFirst() const;

    HotStatements& owner_;
    const std::shared_ptr<Request> request_;
    const uint64_t statement_;
    const uint64_t with_parameters_;
  };

  bool empty() const { return Clock::now() > all_expire_.load(std::memory_order_relaxed); }
  bool Has(uint64_t statement);
  void NoteConflict(uint64_t statement);

 private:
  using Clock = Request::Clock;

  struct Statement {
    int needless_waits_left = 0;
    Clock::time_point expires;
  };
  struct Queue {
    std::list<Turn*> turns;
    std::optional<uint64_t> last_answer;
  };

  void Renew(uint64_t statement) NEXUS_REQUIRES(mutex_);

  std::atomic<Clock::time_point> all_expire_{};
  Mutex mutex_;
  absl::flat_hash_map<uint64_t, Statement> statements_ ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_map<uint64_t, Queue> queues_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus::service

#include "server/service/hot_statements.h"

namespace nexus::service {

HotStatements::Turn::Turn(HotStatements& owner, Request& request, uint64_t statement,
                          uint64_t with_parameters)
    : owner_(owner),
      request_(request.shared_from_this()),
      statement_(statement),
      with_parameters_(with_parameters) {
  const MutexLock lock(owner_.mutex_);
  owner_.queues_[with_parameters_].turns.push_back(this);
}

HotStatements::Turn::~Turn() {
  std::shared_ptr<Request> next;
  {
    const MutexLock lock(owner_.mutex_);
    std::list<Turn*>& turns = owner_.queues_[with_parameters_].turns;
    const bool was_first = turns.front() == this;
    turns.erase(std::ranges::find(turns, this));
    if (turns.empty()) {
      owner_.queues_.erase(with_parameters_);
    } else if (was_first) {
      next = turns.front()->request_;
    }
  }
  if (next) next->Wake();
}

bool HotStatements::Turn::IsFirst() const {
  const MutexLock lock(owner_.mutex_);
  return owner_.queues_[with_parameters_].turns.front() == this;
}

Task<> HotStatements::Turn::Await() {
  // About what a conflict costs, as Neo4j's drivers wait this long before they retry.
  constexpr std::chrono::seconds kMaxWait{1};
  const Clock::time_point end = Clock::now() + kMaxWait;
  while (!IsFirst() && Clock::now() < end) {
    co_await request_->Sleep(end);
    request_->Check();
  }
  if (IsFirst()) co_return;
  const MutexLock lock(owner_.mutex_);
  owner_.statements_.erase(statement_);
}

void HotStatements::Turn::NoteAnswer(uint64_t digest) {
  const MutexLock lock(owner_.mutex_);
  const std::optional<uint64_t> before =
      std::exchange(owner_.queues_[with_parameters_].last_answer, digest);
  const auto found = owner_.statements_.find(statement_);
  if (!before || found == owner_.statements_.end()) return;
  if (*before != digest) return owner_.Renew(statement_);
  if (--found->second.needless_waits_left == 0) owner_.statements_.erase(found);
}

bool HotStatements::Has(uint64_t statement) {
  const MutexLock lock(mutex_);
  const auto found = statements_.find(statement);
  return found != statements_.end() && Clock::now() <= found->second.expires;
}

void HotStatements::NoteConflict(uint64_t statement) {
  constexpr size_t kMaxStatements = 1024;
  const MutexLock lock(mutex_);
  if (statements_.size() == kMaxStatements) statements_.clear();
  Renew(statement);
}

void HotStatements::Renew(uint64_t statement) {
  constexpr int kNeedlessWaits = 4;
  constexpr std::chrono::minutes kLifetime{1};
  const Clock::time_point expires = Clock::now() + kLifetime;
  statements_[statement] = {kNeedlessWaits, expires};
  all_expire_.store(expires, std::memory_order_relaxed);
}

}  // namespace nexus::service

#include "server/service/access/session_ledger.h"

#include <algorithm>

namespace nexus::service {

bool SessionLedger::Sessions::HasEnded(uint64_t number) const {
  const auto after = ended.upper_bound(number);
  return after != ended.begin() && number <= std::prev(after)->second;
}

uint64_t SessionLedger::Open(const std::string& user) {
  const MutexLock lock(mutex_);
  return ++users_[user].opened;
}

void SessionLedger::End(std::string_view user, uint64_t number) {
  const MutexLock lock(mutex_);
  const auto found = users_.find(user);
  if (found == users_.end() || found->second.HasEnded(number)) return;
  auto& ended = found->second.ended;
  const size_t before = ended.size();
  const auto range = ended.emplace(number, number).first;
  if (const auto next = std::next(range); next != ended.end() && next->first == number + 1) {
    range->second = next->second;
    ended.erase(next);
  }
  if (range != ended.begin() && std::prev(range)->second + 1 == number) {
    std::prev(range)->second = range->second;
    ended.erase(range);
  }
  ranges_ = ranges_ + ended.size() - before;
  if (ranges_ > max_ranges_) DropOneRange();
}

void SessionLedger::DropOneRange() {
  auto& ended = std::ranges::max_element(users_, {}, [](const auto& user) {
                  return user.second.ended.size();
                })->second.ended;
  if (ended.size() < 2) return;
  const auto second = std::next(ended.begin());
  ended.begin()->second = second->second;
  ended.erase(second);
  --ranges_;
}

bool SessionLedger::HasEnded(std::string_view user, uint64_t number) const {
  if (ranges_ == 0) return false;
  const MutexLock lock(mutex_);
  const auto found = users_.find(user);
  return found != users_.end() && found->second.HasEnded(number);
}

void SessionLedger::ForgetIf(const std::function<bool(std::string_view user)>& is_gone) {
  const MutexLock lock(mutex_);
  std::erase_if(users_, [&](const auto& user) {
    if (!is_gone(user.first)) return false;
    ranges_ -= user.second.ended.size();
    return true;
  });
}

}  // namespace nexus::service

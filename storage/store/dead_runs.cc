#include "storage/store/dead_runs.h"

namespace nexus {

DeadRuns::DeadRuns(const DeadRuns& base) : is_shared_(true) {
  const MutexLock lock(base.mutex_);
  runs_ = base.runs_;
  base.is_shared_ = true;
}

void DeadRuns::Revive(uint64_t slot) {
  const MutexLock lock(mutex_);
  if (!runs_) return;
  const auto after = runs_->upper_bound(slot);
  if (after == runs_->begin()) return;
  const auto [first, end] = *std::prev(after);
  if (end <= slot) return;
  Runs& runs = OwnRuns();
  runs.erase(first);
  if (slot - first >= kMinRunSlots) runs.emplace(first, slot);
  if (end - slot > kMinRunSlots) runs.emplace(slot + 1, end);
}

void DeadRuns::Clear() {
  const MutexLock lock(mutex_);
  runs_.reset();
}

uint64_t DeadRuns::Extend(uint64_t first, uint64_t end) const {
  const MutexLock lock(mutex_);
  if (runs_) {
    const auto after = runs_->upper_bound(first);
    if (after != runs_->begin() && std::prev(after)->second >= end) return std::prev(after)->second;
  }
  Runs& runs = OwnRuns();
  auto after = runs.upper_bound(end);
  while (after != runs.begin() && std::prev(after)->second >= first) {
    --after;
    first = std::min(first, after->first);
    end = std::max(end, after->second);
    after = runs.erase(after);
  }
  runs.emplace_hint(after, first, end);
  return end;
}

DeadRuns::Runs& DeadRuns::OwnRuns() const {
  if (!runs_ || is_shared_) runs_ = std::make_shared<Runs>(runs_ ? *runs_ : Runs());
  is_shared_ = false;
  return *runs_;
}

}  // namespace nexus

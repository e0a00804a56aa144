#include "storage/txn/recent_commits.h"

#include "base/memory.h"

namespace nexus {

RecentCommits::Hold::Hold(RecentCommits& list) : list_(list) {
  const MutexLock lock(list_.mutex_);
  place_ = list_.holds_.insert(list_.durable_);
}

RecentCommits::Hold::~Hold() {
  const MutexLock lock(list_.mutex_);
  list_.holds_.erase(place_);
  list_.Trim();
}

void RecentCommits::Hold::Advance(Epoch epoch) {
  const MutexLock lock(list_.mutex_);
  auto node = list_.holds_.extract(place_);
  node.value() = epoch;
  place_ = list_.holds_.insert(std::move(node));
}

void RecentCommits::Append(SharedCommit commit) noexcept {
  const MutexLock lock(mutex_);
  while (!commits_.empty() && commit->epoch != Next(commits_.back()->epoch)) DropOldest();
  try {
    bytes_ += commits_.emplace_back(std::move(commit))->memory_bytes();
  } catch (const std::bad_alloc&) {
    return;  // A fork that needs it will run again.
  }
}

void RecentCommits::NoteDurable(Epoch epoch) {
  const MutexLock lock(mutex_);
  durable_ = epoch;
  Trim();
}

void RecentCommits::DropUndurable() {
  const MutexLock lock(mutex_);
  for (; !commits_.empty() && commits_.back()->epoch > durable_; commits_.pop_back())
    bytes_ -= commits_.back()->memory_bytes();
}

std::optional<std::vector<SharedCommit>> RecentCommits::Read(Epoch after, Epoch last) const {
  if (after >= last) return std::vector<SharedCommit>();
  const MutexLock lock(mutex_);
  if (commits_.empty() || commits_.front()->epoch > Next(after) || commits_.back()->epoch < last)
    return std::nullopt;
  const auto past = [&](Epoch epoch) NEXUS_REQUIRES(mutex_) {
    return commits_.begin() + static_cast<ptrdiff_t>(Raw(epoch) + 1 - Raw(commits_.front()->epoch));
  };
  return std::vector<SharedCommit>(past(after), past(last));
}

void RecentCommits::Trim() {
  const Epoch unneeded = holds_.empty() ? durable_ : std::min(durable_, *holds_.begin());
  while (!commits_.empty() && (commits_.front()->epoch <= unneeded || bytes_ > MemoryStepBytes()))
    DropOldest();
}

void RecentCommits::DropOldest() {
  bytes_ -= commits_.front()->memory_bytes();
  commits_.pop_front();
}

}  // namespace nexus

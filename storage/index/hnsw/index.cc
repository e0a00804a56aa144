#include "storage/index/hnsw/index.h"

#include <algorithm>

#include "base/error.h"

namespace nexus::hnsw {

Index::Reading::Reading(Index& index, Position end) : index_(index) {
  const MutexLock lock(index.mutex_);
  period_ = index.period_;
  ++index.readers_[period_];
  const Generation& generation = index.current_.Serves(end) ? index.current_ : index.previous_;
  if (!generation.Serves(end)) return;
  graph_ = generation.graph;
  watermark_ = *std::prev(std::ranges::upper_bound(generation.watermarks, end));
}

Index::Reading::~Reading() {
  const MutexLock lock(index_.mutex_);
  if (--index_.readers_[period_] == 0 && period_ != index_.period_) index_.changed_.notify_all();
}

Status Index::StatusAt(Position end) const {
  const MutexLock lock(mutex_);
  const bool is_online = current_.graph != nullptr;
  const uint64_t pending = end - std::min(end, is_online ? current_.watermarks.back() : 0);
  return {is_online, pending, is_online && pending == 0 ? 1 : share_done_.load(), counts_};
}

bool Index::Await(Position position, Cancellation::Clock::time_point deadline,
                  const Cancellation& cancellation) const {
  constexpr std::chrono::milliseconds kTimeBetweenChecks{10};
  MutexLock lock(mutex_);
  while (!is_abandoned_ && (!current_.graph || current_.watermarks.back() < position)) {
    cancellation.ThrowIfStopped();
    const auto now = Cancellation::Clock::now();
    if (now >= deadline) return false;
    changed_.wait_until(lock, std::min(deadline, now + kTimeBetweenChecks));
  }
  return true;
}

void Index::Register(const std::shared_ptr<const Version>& version) {
  const MutexLock lock(mutex_);
  if (versions_.size() == versions_.capacity()) {
    std::erase_if(versions_, [](const auto& other) { return other.expired(); });
    versions_.reserve(2 * versions_.size());
  }
  versions_.push_back(version);
}

Position Index::oldest_needed() const {
  const MutexLock lock(mutex_);
  Position oldest = current_.graph ? current_.watermarks.back() : 0;
  for (const std::optional<SavedFile>& file : {file_, staged_file_}) {
    if (file) oldest = std::min(oldest, file->position);
  }
  return oldest;
}

std::optional<SavedFile> Index::FileFor(Position end) const {
  const MutexLock lock(mutex_);
  for (const std::optional<SavedFile>& file : {staged_file_, file_}) {
    if (file && file->position <= end && !is_abandoned_) return file;
  }
  return std::nullopt;
}

Position Index::OldestLiveEnd() {
  Generation unneeded;  // Freed after the lock.
  const MutexLock lock(mutex_);
  Position horizon = kNever;
  std::erase_if(versions_, [&](const std::weak_ptr<const Version>& registered) {
    const std::shared_ptr<const Version> version = registered.lock();
    if (version) horizon = std::min(horizon, version->end());
    return !version;
  });
  if (current_.Serves(horizon)) std::swap(unneeded, previous_);
  while (current_.watermarks.size() > 1 && current_.watermarks[1] <= horizon)
    current_.watermarks.pop_front();
  return horizon;
}

void Index::Publish(std::shared_ptr<const Graph> graph, Position watermark, bool is_new,
                    Counts counts) {
  Generation unneeded;
  const MutexLock lock(mutex_);
  if (is_new) unneeded = std::exchange(previous_, std::exchange(current_, {}));
  if (current_.watermarks.empty() || current_.watermarks.back() < watermark)
    current_.watermarks.push_back(watermark);
  current_.graph.swap(graph);
  counts_ = counts;
  share_done_ = 0;
  changed_.notify_all();
}

void Index::Abandon() {
  const MutexLock lock(mutex_);
  is_abandoned_ = true;
  changed_.notify_all();
}

void Index::BeginGracePeriod() {
  const MutexLock lock(mutex_);
  period_ = 1 - period_;
  NEXUS_ASSERT(readers_[period_] == 0);
}

bool Index::AwaitGracePeriod(std::chrono::milliseconds patience) {
  MutexLock lock(mutex_);
  return changed_.wait_for(lock, patience,
                           [&]() NEXUS_REQUIRES(mutex_) { return readers_[1 - period_] == 0; });
}

std::optional<SavedFile> Index::file() const {
  const MutexLock lock(mutex_);
  return file_;
}

std::optional<SavedFile> Index::staged_file() const {
  const MutexLock lock(mutex_);
  return staged_file_;
}

void Index::SetFiles(std::optional<SavedFile> file, std::optional<SavedFile> staged) {
  const MutexLock lock(mutex_);
  file_ = file;
  staged_file_ = staged;
}

}  // namespace nexus::hnsw

#include "storage/index/hnsw/index.h"

#include <algorithm>

#include "base/error.h"

namespace nexus::hnsw {

Index::Reading::Reading(Index& index, Position end) : index_(index) {
  const Lock lock(index.mutex_);
  era_ = index.era_;
  ++index.readers_[era_];
  const Edition& edition = index.current_.Serves(end) ? index.current_ : index.previous_;
  if (!edition.Serves(end)) return;
  graph_ = edition.graph;
  stop_ = *std::prev(std::ranges::upper_bound(edition.stops, end));
}

Index::Reading::~Reading() {
  const Lock lock(index_.mutex_);
  if (--index_.readers_[era_] == 0 && era_ != index_.era_) index_.changed_.notify_all();
}

Status Index::StatusAt(Position end) const {
  const Lock lock(mutex_);
  const bool is_online = current_.graph != nullptr;
  const uint64_t pending = end - std::min(end, is_online ? current_.stops.back() : 0);
  return {is_online, pending, is_online && pending == 0 ? 1 : share_done_.load(), counts_};
}

bool Index::Await(Position position, Cancellation::Clock::time_point deadline,
                  const Cancellation& cancellation) const {
  constexpr std::chrono::milliseconds kTimeBetweenChecks{10};
  Lock lock(mutex_);
  while (!is_abandoned_ && (!current_.graph || current_.stops.back() < position)) {
    cancellation.ThrowIfStopped();
    const auto now = Cancellation::Clock::now();
    if (now >= deadline) return false;
    changed_.wait_until(lock, std::min(deadline, now + kTimeBetweenChecks));
  }
  return true;
}

void Index::Register(const std::shared_ptr<const Version>& version) {
  const Lock lock(mutex_);
  if (versions_.size() == versions_.capacity()) {
    std::erase_if(versions_, [](const auto& other) { return other.expired(); });
    versions_.reserve(2 * versions_.size());
  }
  versions_.push_back(version);
}

Position Index::oldest_needed() const {
  const Lock lock(mutex_);
  Position oldest = current_.graph ? current_.stops.back() : 0;
  for (const std::optional<SavedFile>& file : {file_, staged_file_}) {
    if (file) oldest = std::min(oldest, file->position);
  }
  return oldest;
}

std::optional<SavedFile> Index::FileFor(Position end) const {
  const Lock lock(mutex_);
  for (const std::optional<SavedFile>& file : {staged_file_, file_}) {
    if (file && file->position <= end && !is_abandoned_) return file;
  }
  return std::nullopt;
}

Position Index::Horizon() {
  Edition unneeded;  // Freed after the lock.
  const Lock lock(mutex_);
  Position horizon = kNever;
  std::erase_if(versions_, [&](const std::weak_ptr<const Version>& registered) {
    const std::shared_ptr<const Version> version = registered.lock();
    if (version) horizon = std::min(horizon, version->end());
    return !version;
  });
  if (current_.Serves(horizon)) std::swap(unneeded, previous_);
  while (current_.stops.size() > 1 && current_.stops[1] <= horizon) current_.stops.pop_front();
  return horizon;
}

void Index::Publish(std::shared_ptr<const Graph> graph, Position stop, bool is_new, Counts counts) {
  Edition unneeded;
  const Lock lock(mutex_);
  if (is_new) unneeded = std::exchange(previous_, std::exchange(current_, {}));
  if (current_.stops.empty() || current_.stops.back() < stop) current_.stops.push_back(stop);
  current_.graph.swap(graph);
  counts_ = counts;
  share_done_ = 0;
  changed_.notify_all();
}

void Index::Abandon() {
  const Lock lock(mutex_);
  is_abandoned_ = true;
  changed_.notify_all();
}

void Index::BeginEra() {
  const Lock lock(mutex_);
  era_ = 1 - era_;
  NEXUS_ASSERT(readers_[era_] == 0);
}

bool Index::AwaitDrained(std::chrono::milliseconds patience) {
  Lock lock(mutex_);
  return changed_.wait_for(lock, patience, [&] { return readers_[1 - era_] == 0; });
}

std::optional<SavedFile> Index::file() const {
  const Lock lock(mutex_);
  return file_;
}

std::optional<SavedFile> Index::staged_file() const {
  const Lock lock(mutex_);
  return staged_file_;
}

void Index::SetFiles(std::optional<SavedFile> file, std::optional<SavedFile> staged) {
  const Lock lock(mutex_);
  file_ = file;
  staged_file_ = staged;
}

}  // namespace nexus::hnsw

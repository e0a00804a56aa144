#include "storage/page/page_cache.h"

#include <absl/container/inlined_vector.h>

#include <algorithm>

#include "base/error.h"
#include "base/memory.h"
#include "storage/page/hazard.h"
#include "storage/page/page.h"

namespace nexus {
namespace {

// Evicting several at once shares the cost of the fence.
constexpr uint64_t kMaxVictims = 64;
constexpr uint64_t kLeastShare = 4;

}  // namespace

PagePool::PagePool(uint64_t capacity_bytes)
    : capacity_pages_(std::max<uint64_t>(capacity_bytes / kPageBytes, 1)),
      frames_(capacity_pages_) {}

PagePool::Counts PagePool::counts() const {
  const MutexLock lock(mutex_);
  return {frames_.frames_in_use(), dirty_pages_, pages_read_, pages_evicted_};
}

void PagePool::Shrink(uint64_t bytes) {
  // In steps, so that readers get the lock in between.
  for (uint64_t step = 0; step <= bytes / (kMaxVictims * kPageBytes); ++step) {
    const MutexLock lock(mutex_);
    const bool can_evict =
        frames_.frames_in_use() > capacity_pages_ / kLeastShare && !clock_.empty();
    if (can_evict) Evict();
    frames_.Trim();
    if (!can_evict) return;
  }
}

bool PagePool::IsFull() const {
  const uint64_t in_use = frames_.frames_in_use();
  return in_use >= capacity_pages_ || (in_use >= capacity_pages_ / kLeastShare &&
                                       !frames_.has_resident_frame() && MemoryIsTight());
}

char* PagePool::TakeFrame() {
  if (IsFull() && !clock_.empty()) Evict();
  // With room for every frame in the clock, no change of state allocates.
  if (clock_.capacity() <= frames_.frames_in_use()) clock_.reserve(2 * frames_.frames_in_use() + 1);
  return frames_.Take();
}

void PagePool::Evict() {
  const uint64_t wanted = std::clamp<uint64_t>(capacity_pages_ / 16, 2, kMaxVictims);
  absl::InlinedVector<std::pair<PageVersion*, char*>, kMaxVictims> victims;
  // After one turn of the hand second chances end, or busy readers could keep it turning for ever.
  size_t second_chances = clock_.size();
  while (victims.size() < wanted && !clock_.empty()) {
    if (++hand_ >= clock_.size()) hand_ = 0;
    PageVersion& version = *clock_[hand_];
    // Only what its file can give back may be evicted.
    NEXUS_ASSERT(!version.dirty && !version.replaced && version.frame != nullptr);
    if (second_chances > 0 && version.referenced.load(std::memory_order_relaxed)) {
      version.referenced.store(false, std::memory_order_relaxed);
      --second_chances;
      continue;
    }
    LeaveClock(version);
    victims.emplace_back(&version, version.frame.exchange(nullptr));
  }

  const auto reprieve = [&](PageVersion& version, char* frame) NEXUS_REQUIRES(mutex_) {
    version.frame.store(frame, std::memory_order_release);
    EnterClock(version);
  };
  std::vector<const void*> in_use;
  try {
    in_use = Hazard::CollectAll();
  } catch (...) {
    for (const auto& [version, frame] : victims) reprieve(*version, frame);
    throw;
  }
  for (const auto& [version, frame] : victims) {
    if (std::ranges::binary_search(in_use, static_cast<const void*>(version))) {
      reprieve(*version, frame);
    } else {
      frames_.Give(frame);
      ++pages_evicted_;
    }
  }
}

void PagePool::LeaveClock(PageVersion& version) {
  if (version.clock_slot == PageVersion::kNotInClock) return;
  NEXUS_ASSERT(clock_[version.clock_slot] == &version);
  clock_[version.clock_slot] = clock_.back();
  clock_.back()->clock_slot = version.clock_slot;
  clock_.pop_back();
  version.clock_slot = PageVersion::kNotInClock;
}

void PagePool::EnterClock(PageVersion& version) {
  if (version.clock_slot != PageVersion::kNotInClock) return;
  version.clock_slot = static_cast<uint32_t>(clock_.size());
  clock_.push_back(&version);
}

char* PageCache::TakeFrame() {
  const MutexLock lock(pool_->mutex_);
  return pool_->TakeFrame();
}

char* PageCache::Install(PageVersion& version, char* frame) {
  const MutexLock lock(pool_->mutex_);
  ++pool_->pages_read_;
  if (version.frame != nullptr) {
    pool_->frames_.Give(frame);
  } else {
    version.frame.store(frame, std::memory_order_release);
    SetState(version, false, false);
  }
  return version.frame;
}

char* PageCache::GiveBack(PageVersion& version, char* frame) {
  const MutexLock lock(pool_->mutex_);
  pool_->frames_.Give(frame);
  return version.frame;
}

char* PageCache::Create(PageVersion& version, PageVersion* original) {
  const MutexLock lock(pool_->mutex_);
  NEXUS_ASSERT(version.frame == nullptr && version.clock_slot == PageVersion::kNotInClock);
  // Its bytes are about to be copied, and snapshots will need them afterwards.
  NEXUS_ASSERT(original == nullptr || (original->frame != nullptr && !original->replaced));
  char* frame = pool_->TakeFrame();
  version.frame.store(frame, std::memory_order_release);
  SetState(version, true, false);
  if (original != nullptr) SetState(*original, original->dirty, true);
  return frame;
}

void PageCache::SetDirty(PageVersion& version, bool dirty) {
  const MutexLock lock(pool_->mutex_);
  SetState(version, dirty, version.replaced);
}

char* PageCache::CreatePrivate(PageVersion& version) {
  const MutexLock lock(pool_->mutex_);
  char* frame = pool_->TakeFrame();
  version.frame.store(frame, std::memory_order_release);
  SetState(version, true, true);
  return frame;
}

void PageCache::SetPrivate(PageVersion& version) {
  const MutexLock lock(pool_->mutex_);
  SetState(version, true, true);
}

void PageCache::SetReplaced(PageVersion& version) {
  const MutexLock lock(pool_->mutex_);
  SetState(version, version.dirty, true);
}

void PageCache::Retire(std::span<PageVersion* const> versions) {
  const MutexLock lock(pool_->mutex_);
  for (PageVersion* version : versions) {
    if (version->dirty) SetState(*version, true, true);
  }
}

void PageCache::UndoReplacement(PageVersion& version) {
  const MutexLock lock(pool_->mutex_);
  SetState(version, version.dirty, false);
}

void PageCache::Drop(std::span<PageVersion* const> versions) {
  // In steps, so that others get the lock in between.
  constexpr size_t kStep = 256;
  for (size_t first = 0; first < versions.size(); first += kStep) {
    const MutexLock lock(pool_->mutex_);
    for (PageVersion* version : versions.subspan(first, std::min(kStep, versions.size() - first))) {
      char* frame = version->frame.load(std::memory_order_relaxed);
      if (frame == nullptr) continue;
      version->frame.store(nullptr, std::memory_order_relaxed);
      SetState(*version, false, false);
      pool_->frames_.Give(frame);
    }
  }
}

void PageCache::SetState(PageVersion& version, bool dirty, bool replaced) {
  const bool resident = version.frame.load(std::memory_order_relaxed) != nullptr;
  NEXUS_ASSERT(resident || (!dirty && !replaced));
  const uint64_t counted_before = version.dirty && !version.replaced ? 1 : 0;
  const uint64_t counted_now = dirty && !replaced ? 1 : 0;
  NEXUS_ASSERT(dirty_pages() >= counted_before);
  for (std::atomic<uint64_t>* count : {&dirty_pages_, &pool_->dirty_pages_}) {
    constexpr auto kOrder = std::memory_order_relaxed;
    count->store(count->load(kOrder) + counted_now - counted_before, kOrder);
  }
  version.dirty.store(dirty, std::memory_order_relaxed);
  version.replaced = replaced;

  if (!resident || dirty || replaced) {
    pool_->LeaveClock(version);
  } else {
    pool_->EnterClock(version);
  }
}

}  // namespace nexus

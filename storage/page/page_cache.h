// Decides which page versions are in memory. All databases of a server share one PagePool, and each
// reaches it through a PageCache of its own.
//
//  1. A version that is neither dirty nor replaced equals its page on disk. Only such a version is
//     evicted, and only while no Hazard names it.
//  2. A version is loaded before it is replaced, and stays until it is dropped. So a checkpoint may
//     overwrite its page on disk whatever snapshots are open.
//  3. When nothing can be evicted the cache goes past its capacity rather than wait.
//  4. A fork's version is marked both dirty and replaced: it stays in memory, and no checkpoint is
//     due for it.
//  5. While the process's memory is tight, it grows only to a quarter of its capacity.
//
// Thread-safe. A hit does not come here, and no I/O happens under the lock.
#pragma once

#include <atomic>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include <memory>
#include "base/mutex.h"
#include "storage/page/frame_pool.h"

namespace nexus {

// One state of one page. Only the cache changes it, but for `referenced`.
struct PageVersion {
  static constexpr uint32_t kNotInClock = std::numeric_limits<uint32_t>::max();

  std::atomic<char*> frame = nullptr;  // Null while it is only on disk.
  uint64_t birth = 0;                  // The sequence number of the first root to hold it.
  uint32_t clock_slot = kNotInClock;
  std::atomic<bool> referenced = false;
  std::atomic<bool> dirty = false;
  bool replaced = false;
};

class PagePool {
 public:
  struct Counts {
    uint64_t resident_pages;
    uint64_t dirty_pages;
    uint64_t pages_read;
    uint64_t pages_evicted;
  };

  explicit PagePool(uint64_t capacity_bytes);

  uint64_t capacity_pages() const { return capacity_pages_; }
  Counts counts() const;
  // Gives up to this much memory back to the system, while over a quarter of the capacity is in
  // use.
  void Shrink(uint64_t bytes);

 private:
  friend class PageCache;

  bool IsFull() const NEXUS_REQUIRES(mutex_);
  char* TakeFrame() NEXUS_REQUIRES(mutex_);
  void Evict() NEXUS_REQUIRES(mutex_);
  void EnterClock(PageVersion& version) NEXUS_REQUIRES(mutex_);
  void LeaveClock(PageVersion& version) NEXUS_REQUIRES(mutex_);

  const uint64_t capacity_pages_;
  mutable Mutex mutex_;
  FramePool frames_ ABSL_GUARDED_BY(mutex_);
  std::vector<PageVersion*> clock_ ABSL_GUARDED_BY(mutex_);  // The versions that may be evicted.
  size_t hand_ ABSL_GUARDED_BY(mutex_) = 0;
  std::atomic<uint64_t> dirty_pages_ = 0;
  std::atomic<uint64_t> caches_ = 0;
  uint64_t pages_read_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t pages_evicted_ ABSL_GUARDED_BY(mutex_) = 0;
};

class PageCache {
 public:
  explicit PageCache(std::shared_ptr<PagePool> pool) : pool_(std::move(pool)) { ++pool_->caches_; }
  PageCache(const PageCache&) = delete;
  PageCache& operator=(const PageCache&) = delete;
  ~PageCache() { --pool_->caches_; }

  uint64_t capacity_pages() const { return pool_->capacity_pages(); }
  // Of the whole pool.
  PagePool::Counts counts() const { return pool_->counts(); }
  // This database's that no later version has replaced: what its next checkpoint has to write.
  uint64_t dirty_pages() const { return dirty_pages_.load(std::memory_order_relaxed); }
  // Whether the pool has more dirty pages than that, and this database has its share of them.
  bool IsAmongDirtiest(uint64_t pages) const {
    const uint64_t all = pool_->dirty_pages_.load(std::memory_order_relaxed);
    return all > pages && dirty_pages() * pool_->caches_ >= all;
  }

  // A frame to read into, which must go to Install or GiveBack.
  char* TakeFrame();
  // Both return the version's frame, which another reader may have installed first.
  char* Install(PageVersion& version, char* frame);
  char* GiveBack(PageVersion& version, char* frame);

  // Gives a new version a frame and makes it dirty. `original`, if any, becomes replaced.
  char* Create(PageVersion& version, PageVersion* original);
  // Likewise, for a fork.
  char* CreatePrivate(PageVersion& version);
  // For these three, the version must be in memory and protected from eviction.
  void SetDirty(PageVersion& version, bool dirty);
  void SetPrivate(PageVersion& version);
  void SetReplaced(PageVersion& version);
  // For versions of a file that gives way to a new one. No checkpoint is due for them any more.
  void Retire(std::span<PageVersion* const> versions);
  // It also makes a fork's version an ordinary dirty one.
  void UndoReplacement(PageVersion& version);
  // Frees the frames of versions that no reader can be using.
  void Drop(std::span<PageVersion* const> versions);

 private:
  void SetState(PageVersion& version, bool dirty, bool replaced) NEXUS_REQUIRES(pool_->mutex_);

  const std::shared_ptr<PagePool> pool_;
  std::atomic<uint64_t> dirty_pages_ = 0;
};

}  // namespace nexus

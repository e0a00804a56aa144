// Typed copies of the properties that queries read most. They are in memory only.
//
//  1. A segment serves each state that has its stamp, so a commit does nothing but change stamps.
//  2. A segment is copied after enough reads have missed to pay for that. So copying at most
//     doubles the cost of reads, however often the properties change. A miss that goes to the disk
//     pays far more than one that does not.
//  3. Nothing is copied from a draft, which may change again under the same stamp.
//  4. When the cache is full, the property that was used longest ago gives way. It counts as full
//     while the process's memory is tight.
#pragma once

#include <map>

#include "base/mutex.h"
#include "storage/column/segment.h"

namespace nexus::column {

// Thread-safe.
class Cache {
 public:
  explicit Cache(uint64_t capacity_bytes) : capacity_bytes_(capacity_bytes) {}

  uint64_t size_bytes() const;
  // Drops every copy.
  void Clear();

 private:
  friend class Reader;

  using Segments = CowVector<std::shared_ptr<Segment>>;

  struct Property {
    std::atomic<uint64_t> misses = 0;
    // Guarded by the mutex.
    std::shared_ptr<const Segments> segments = std::make_shared<Segments>();
    uint64_t size_bytes = 0;
    uint64_t last_use = 0;
    bool is_full = false;
  };

  // Each of these needs the mutex. Add does nothing if there is no room, or a later copy.
  void Add(Property& property, uint64_t number, std::shared_ptr<Segment> segment)
      NEXUS_REQUIRES(mutex_);
  bool MakeRoom(uint64_t bytes, const Property& kept) NEXUS_REQUIRES(mutex_);
  void Drop(Property& property) NEXUS_REQUIRES(mutex_);

  const uint64_t capacity_bytes_;
  mutable Mutex mutex_;
  std::map<std::pair<EntityKind, KeyId>, Property> properties_ ABSL_GUARDED_BY(mutex_);
  uint64_t size_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t uses_ ABSL_GUARDED_BY(mutex_) = 0;
};

// One thread's way to one property's segments. It keeps those that it has seen alive, and must not
// outlive the cache.
class Reader {
 public:
  Reader(Cache& cache, EntityKind entity, KeyId key);
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  ~Reader() { property_->misses.fetch_add(misses_, std::memory_order_relaxed); }

  // The segment that has an entity's value; or null, and then the caller reads the store. It is
  // valid until the next call, or until the state changes.
  const Segment* Find(const PageRoot& root, const Stamps& stamps, uint64_t id) {
    const Segment* segment = Current(stamps, id);
    if (segment == nullptr) [[unlikely]] {
      segment = NoteMiss(root, id, stamps.Of(entity_, id / kSegmentIds));
    }
    return WithValues(segment);
  }

  // Likewise, but it counts no miss and copies nothing.
  const Segment* Peek(const Stamps& stamps, uint64_t id) const {
    return WithValues(Current(stamps, id));
  }

  // Makes reading an entity's code, soon after, faster.
  void Prefetch(uint64_t id) const {
    if (const Segment* segment = (*segments_)[id / kSegmentIds].get()) {
      __builtin_prefetch(segment->codes().AddressOf(id));
    }
  }

 private:
  // Null if the segment is missing or stale.
  const Segment* Current(const Stamps& stamps, uint64_t id) const {
    const uint64_t number = id / kSegmentIds;
    const Segment* segment = (*segments_)[number].get();
    return segment != nullptr && segment->stamp() == stamps.Of(entity_, number) ? segment : nullptr;
  }
  static const Segment* WithValues(const Segment* segment) {
    return segment != nullptr && segment->has_values() ? segment : nullptr;
  }
  // Returns the segment if there is one now.
  const Segment* NoteMiss(const PageRoot& root, uint64_t id, Stamp stamp);

  Cache& cache_;
  const EntityKind entity_;
  const KeyId key_;
  Cache::Property* property_;
  std::shared_ptr<const Cache::Segments> segments_;
  uint64_t misses_ = 0;
};

}  // namespace nexus::column

#include "storage/column/cache.h"

#include "base/memory.h"
#include "storage/column/stored_run.h"

namespace nexus::column {
namespace {

constexpr uint64_t kMissesPerReport = 16;
constexpr uint64_t kMissesPerCopy = 1024;
// It reads two pages apart, where a copy reads some forty side by side.
constexpr uint64_t kMissesPerDiskRead = kMissesPerCopy / 4;

}  // namespace

uint64_t Cache::size_bytes() const {
  const MutexLock lock(mutex_);
  return size_bytes_;
}

void Cache::Add(Property& property, uint64_t number, std::shared_ptr<Segment> segment) {
  const Segment* old = (*property.segments)[number].get();
  if (old != nullptr && old->stamp() >= segment->stamp()) return;
  const uint64_t old_bytes = old != nullptr ? old->size_bytes() : 0;
  const uint64_t new_bytes = segment->size_bytes();
  if (new_bytes > old_bytes && !MakeRoom(new_bytes - old_bytes, property)) {
    property.is_full = true;
    return;
  }
  auto segments = std::make_shared<Segments>(*property.segments);
  segments->Mutable(number) = std::move(segment);
  property.segments = std::move(segments);
  property.size_bytes += new_bytes - old_bytes;
  size_bytes_ += new_bytes - old_bytes;
}

bool Cache::MakeRoom(uint64_t bytes, const Property& kept) {
  while (size_bytes_ + bytes > capacity_bytes_) {
    Property* oldest = nullptr;
    for (auto& [name, property] : properties_) {
      if (&property == &kept || property.size_bytes == 0) continue;
      if (oldest == nullptr || property.last_use < oldest->last_use) oldest = &property;
    }
    if (oldest == nullptr) return false;
    Drop(*oldest);
  }
  return true;
}

void Cache::Drop(Property& property) {
  property.segments = std::make_shared<Segments>();
  property.is_full = false;
  size_bytes_ -= std::exchange(property.size_bytes, 0);
}

void Cache::Clear() {
  const MutexLock lock(mutex_);
  for (auto& [name, property] : properties_) {
    if (property.size_bytes > 0) Drop(property);
  }
}

Reader::Reader(Cache& cache, EntityKind entity, KeyId key)
    : cache_(cache), entity_(entity), key_(key) {
  const MutexLock lock(cache.mutex_);
  property_ = &cache.properties_[{entity, key}];
  property_->last_use = ++cache.uses_;
  segments_ = property_->segments;
}

const Segment* Reader::NoteMiss(const PageRoot& root, uint64_t id, Stamp stamp) {
  misses_ += IsOnlyOnDisk(root, entity_, id) ? kMissesPerDiskRead : 1;
  if (misses_ < kMissesPerReport) return nullptr;
  const uint64_t number = id / kSegmentIds;
  const uint64_t misses = std::exchange(misses_, 0);
  if (root.is_draft() ||
      property_->misses.fetch_add(misses, std::memory_order_relaxed) < kMissesPerCopy) {
    return nullptr;
  }
  property_->misses.store(0, std::memory_order_relaxed);
  MutexLock lock(cache_.mutex_);
  const Segment* known = (*property_->segments)[number].get();
  if (known != nullptr ? known->stamp() < stamp : !property_->is_full && !MemoryIsTight()) {
    lock.unlock();
    auto segment = std::make_shared<Segment>(root, entity_, key_, number, stamp);
    lock.lock();
    cache_.Add(*property_, number, std::move(segment));
  }
  segments_ = property_->segments;
  known = (*segments_)[number].get();
  return known != nullptr && known->stamp() == stamp ? known : nullptr;
}

}  // namespace nexus::column

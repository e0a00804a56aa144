#include "storage/column/cache.h"

#include "base/memory.h"
#include "storage/column/stored_run.h"

namespace nexus::column {
namespace {

constexpr uint64_t kMissesPerReport = 16;
constexpr uint64_t kMissesPerCopy = 1024;
constexpr uint64_t kMissesPerLabelCopy = 128;
// For a large segment: so much is copied in the time of one miss.
constexpr uint64_t kCopiedBytesPerMiss = 64;
// A first copy has no known size, so the next one pays for it: in part if it was kept, and many
// times over if there was no room.
constexpr uint64_t kKeptCopyDivisor = 4;
constexpr uint64_t kWastedCopyFactor = 16;
// It reads two pages apart, where a copy reads some forty side by side.
constexpr uint64_t kMissesPerDiskRead = kMissesPerCopy / 4;

uint64_t CostOfMiss(const PageRoot& root, Stamped stamped, uint64_t id) {
  if (stamped == Stamped::kAdjacency) return 1;
  const EntityKind entity =
      stamped == Stamped::kNodes ? EntityKind::kNode : EntityKind::kRelationship;
  return IsOnlyOnDisk(root, entity, id) ? kMissesPerDiskRead : 1;
}

uint64_t CostOfCopy(ColumnId column, uint64_t likely_bytes) {
  if (column.content == ColumnId::Content::kLabel) return kMissesPerLabelCopy;
  return std::max(kMissesPerCopy, likely_bytes / kCopiedBytesPerMiss);
}

}  // namespace

uint64_t Cache::size_bytes() const {
  const MutexLock lock(mutex_);
  return size_bytes_;
}

void Cache::Add(Column& column, uint64_t number, std::shared_ptr<Segment> segment) {
  const Segment* old = (*column.segments)[number].get();
  if (old != nullptr && old->stamp() >= segment->stamp()) return;
  const uint64_t old_bytes = old != nullptr ? old->size_bytes() : 0;
  const uint64_t new_bytes = segment->size_bytes();
  if (new_bytes > old_bytes && !MakeRoom(new_bytes - old_bytes)) return;
  auto segments = std::make_shared<Segments>(*column.segments);
  segments->Mutable(number) = std::move(segment);
  column.segments = std::move(segments);
  column.size_bytes += new_bytes - old_bytes;
  size_bytes_ += new_bytes - old_bytes;
}

bool Cache::MakeRoom(uint64_t bytes) {
  while (size_bytes_ + bytes > capacity_bytes_) {
    Column* oldest = nullptr;
    for (auto& [id, column] : columns_) {
      if (column.size_bytes == 0 || column.readers > 0) continue;
      if (oldest == nullptr || column.last_use < oldest->last_use) oldest = &column;
    }
    if (oldest == nullptr) return false;
    Drop(*oldest);
  }
  return true;
}

void Cache::Drop(Column& column) {
  column.segments = std::make_shared<Segments>();
  size_bytes_ -= std::exchange(column.size_bytes, 0);
}

// Queries can name any number of sets of types.
void Cache::ForgetEmptyColumns() {
  std::erase_if(columns_, [](const auto& entry) {
    return entry.second.size_bytes == 0 && entry.second.readers == 0;
  });
  columns_after_sweep_ = std::max(columns_after_sweep_, columns_.size());
}

void Cache::Clear() {
  const MutexLock lock(mutex_);
  for (auto& [id, column] : columns_) {
    if (column.size_bytes > 0) Drop(column);
  }
}

UntypedReader::UntypedReader(Cache& cache, ColumnId id)
    : cache_(cache), id_(id), stamped_(id.stamped()) {
  const MutexLock lock(cache.mutex_);
  if (cache.columns_.size() >= 2 * cache.columns_after_sweep_) cache.ForgetEmptyColumns();
  column_ = &cache.columns_[id];
  column_->last_use = ++cache.uses_;
  ++column_->readers;
  segments_ = column_->segments;
}

UntypedReader::~UntypedReader() {
  if (misses_ > 0) column_->misses.fetch_add(misses_, std::memory_order_relaxed);
  --column_->readers;
}

const Segment* UntypedReader::NoteMiss(const EntityReader& graph, const Stamps& stamps, uint64_t id,
                                       Copier copy) {
  misses_ += CostOfMiss(graph.pages, stamped_, id);
  if (misses_ < kMissesPerReport) return nullptr;
  const uint64_t misses = std::exchange(misses_, 0);
  const Segment* stale = Stored(id).get();
  const uint64_t cost =
      CostOfCopy(id_, stale != nullptr ? stale->size_bytes()
                                       : column_->unpaid_bytes.load(std::memory_order_relaxed));
  if (graph.pages.is_draft() ||
      column_->misses.fetch_add(misses, std::memory_order_relaxed) + misses <= cost) {
    return nullptr;
  }
  column_->misses.store(0, std::memory_order_relaxed);
  const uint64_t number = id / kSegmentIds;
  const Stamp stamp = stamps.Of(stamped_, number);
  MutexLock lock(cache_.mutex_);
  const Segment* known = (*column_->segments)[number].get();
  if (known != nullptr ? known->stamp() < stamp : !found_no_room_ && !MemoryIsTight()) {
    lock.unlock();
    std::shared_ptr<Segment> segment = copy(graph, id_, number, stamp);
    const uint64_t bytes = segment->size_bytes();
    lock.lock();
    cache_.Add(*column_, number, std::move(segment));
    found_no_room_ = (*column_->segments)[number] == nullptr;
    column_->unpaid_bytes.store(
        found_no_room_ ? kWastedCopyFactor * bytes : bytes / kKeptCopyDivisor,
        std::memory_order_relaxed);
  }
  segments_ = column_->segments;
  return Current(stamps, id);
}

}  // namespace nexus::column

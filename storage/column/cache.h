// Compact copies of what queries read most: properties, labels and adjacency lists. They are in
// memory only.
//
//  1. A segment serves each state that has its stamp, so a commit does nothing but change stamps.
//  2. A segment is copied after enough reads have missed to pay for that. So copying at most
//     doubles the cost of reads, however often the graph changes. A miss that goes to the disk pays
//     far more than one that does not.
//  3. Nothing is copied from a draft, which may change again under the same stamp.
//  4. When the cache is full, the column that was used longest ago gives way, unless it is being
//     read. The cache counts as full while the process's memory is tight.
#pragma once

#include <map>

#include "base/mutex.h"
#include "storage/column/segment.h"
#include "storage/index/entity_reader.h"

namespace nexus::column {

// Thread-safe.
class Cache {
 public:
  explicit Cache(uint64_t capacity_bytes) : capacity_bytes_(capacity_bytes) {}

  uint64_t size_bytes() const;
  // Drops every copy.
  void Clear();

 private:
  friend class UntypedReader;

  using Segments = CowVector<std::shared_ptr<Segment>>;

  struct Column {
    std::atomic<uint64_t> misses = 0;
    std::atomic<uint64_t> unpaid_bytes = 0;  // What the last copy adds to the cost of the next.
    std::atomic<uint32_t> readers = 0;
    // Guarded by the mutex.
    std::shared_ptr<const Segments> segments = std::make_shared<Segments>();
    uint64_t size_bytes = 0;
    uint64_t last_use = 0;
  };

  // Does nothing if there is no room, or a later copy.
  void Add(Column& column, uint64_t number, std::shared_ptr<Segment> segment)
      NEXUS_REQUIRES(mutex_);
  bool MakeRoom(uint64_t bytes) NEXUS_REQUIRES(mutex_);
  void Drop(Column& column) NEXUS_REQUIRES(mutex_);
  void ForgetEmptyColumns() NEXUS_REQUIRES(mutex_);

  const uint64_t capacity_bytes_;
  mutable Mutex mutex_;
  std::map<ColumnId, Column> columns_ ABSL_GUARDED_BY(mutex_);
  uint64_t size_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  size_t columns_after_sweep_ ABSL_GUARDED_BY(mutex_) = 2048;
  uint64_t uses_ ABSL_GUARDED_BY(mutex_) = 0;
};

// The part of Reader that is the same for every kind of segment.
class UntypedReader {
 public:
  UntypedReader(const UntypedReader&) = delete;
  UntypedReader& operator=(const UntypedReader&) = delete;

  // For a read of the store that cost as much as this many more misses.
  void AddMisses(uint64_t count) { misses_ += count; }

 protected:
  using Copier = std::shared_ptr<Segment> (*)(const EntityReader&, ColumnId, uint64_t, Stamp);

  UntypedReader(Cache& cache, ColumnId id);
  ~UntypedReader();

  // Null if the segment is missing or stale.
  const Segment* Current(const Stamps& stamps, uint64_t id) const {
    const Segment* segment = Stored(id).get();
    return segment != nullptr && segment->stamp() == stamps.Of(stamped_, id / kSegmentIds)
               ? segment
               : nullptr;
  }
  const std::shared_ptr<Segment>& Stored(uint64_t id) const {
    return (*segments_)[id / kSegmentIds];
  }
  // Returns the segment if there is one now.
  const Segment* NoteMiss(const EntityReader& graph, const Stamps& stamps, uint64_t id,
                          Copier copy);

 private:
  Cache& cache_;
  const ColumnId id_;
  const Stamped stamped_;
  Cache::Column* column_;
  std::shared_ptr<const Cache::Segments> segments_;
  uint64_t misses_ = 0;
  bool found_no_room_ = false;
};

// One thread's way to one column's segments. It must not outlive the cache. A segment that it gives
// stays valid until a call of Find misses.
template <typename Typed>
class Reader final : public UntypedReader {
 public:
  Reader(Cache& cache, ColumnId id) : UntypedReader(cache, id) {}

  // The segment that has that id's value; or null, and then the caller reads the store.
  const Typed* Find(const EntityReader& graph, const Stamps& stamps, uint64_t id) {
    const Segment* segment = Current(stamps, id);
    if (segment == nullptr) [[unlikely]]
      segment = NoteMiss(graph, stamps, id, Copy);
    return WithValues(segment);
  }

  // Likewise, but it counts no miss and copies nothing.
  const Typed* Peek(const Stamps& stamps, uint64_t id) const {
    return WithValues(Current(stamps, id));
  }

  // The segment that Find or Peek has just given, to keep.
  std::shared_ptr<const Typed> Share(uint64_t id) const {
    return std::static_pointer_cast<const Typed>(Stored(id));
  }

  // Perhaps stale or without values, and so fit only for a prefetch.
  const Typed* Hint(uint64_t id) const { return static_cast<const Typed*>(Stored(id).get()); }

 private:
  static std::shared_ptr<Segment> Copy(const EntityReader& graph, ColumnId id, uint64_t number,
                                       Stamp stamp) {
    return std::make_shared<Typed>(graph, id, number, stamp);
  }
  static const Typed* WithValues(const Segment* segment) {
    return segment != nullptr && segment->has_values() ? static_cast<const Typed*>(segment)
                                                       : nullptr;
  }
};

}  // namespace nexus::column

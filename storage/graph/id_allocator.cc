#include "storage/graph/id_allocator.h"

namespace nexus {
namespace {

// A transaction reserves as many more as it has, up to this.
constexpr uint64_t kMaxIdsAtOnce = 1024;

std::array<uint64_t, 2> SlotCounts(const GraphState& state) {
  return {SlotCount<NodeRecord>(state.pages), SlotCount<RelRecord>(state.pages)};
}

}  // namespace

void IdAllocator::Store::GiveBack(Range range) {
  if (range.first == range.end) return;
  auto after = unused.lower_bound(range.first);
  if (after != unused.end() && after->first == range.end) {
    range.end = after->second;
    after = unused.erase(after);
  }
  if (after != unused.begin() && std::prev(after)->second == range.first) {
    range.first = std::prev(after)->first;
    unused.erase(std::prev(after));
  }
  if (range.end == end) {
    end = range.first;
  } else {
    unused.emplace(range.first, range.end);
  }
}

void IdAllocator::Follow(const GraphState& head) {
  const MutexLock lock(mutex_);
  for (size_t i = 0; i < stores_.size(); ++i) {
    Store& store = stores_[i];
    if (compaction_ || !store.held_by_forks.empty()) {
      store.end = std::max(store.end, SlotCounts(head)[i]);
    } else {
      store = {SlotCounts(head)[i], head.space.first_free[i]};
    }
  }
}

IdAllocator::RangesByEntity IdAllocator::BeginCompaction(const GraphState& head) {
  auto compaction = std::make_unique<Compaction>();
  const MutexLock lock(mutex_);
  NEXUS_ASSERT(!compaction_);
  RangesByEntity held{stores_[0].held_by_forks, stores_[1].held_by_forks};
  for (size_t i = 0; i < stores_.size(); ++i) {
    Store& store = stores_[i];
    Store& before = compaction->before[i];
    before.end = SlotCounts(head)[i];
    while (!store.unused.empty() && store.unused.begin()->first < before.end) {
      const auto [first, end] = *store.unused.begin();
      before.unused.emplace(first, std::min(end, before.end));
      if (end > before.end) store.unused.emplace(before.end, end);
      store.unused.erase(first);
    }
    before.next_free = std::exchange(store.next_free, kNoPointer);
  }
  compaction_ = std::move(compaction);
  return held;
}

bool IdAllocator::HasPassedCompactedEnd(EntityKind entity) {
  const MutexLock lock(mutex_);
  return stores_[Raw(entity)].end > compaction_->before[Raw(entity)].end;
}

void IdAllocator::AbandonCompaction() {
  const MutexLock lock(mutex_);
  EndCompaction(compaction_->before);
}

void IdAllocator::NoteCompactedCopy(const GraphState& compacted) {
  const MutexLock lock(mutex_);
  for (size_t i = 0; i < stores_.size(); ++i) {
    Store& after = compaction_->after[i];
    after.next_free = compacted.space.first_free[i];
    const uint64_t old_end = compaction_->before[i].end;
    if (SlotCounts(compacted)[i] < old_end) after.unused.emplace(SlotCounts(compacted)[i], old_end);
  }
  compaction_->generation = compacted.space.generation;
}

void IdAllocator::NoteSaved(uint64_t generation) {
  const MutexLock lock(mutex_);
  if (!compaction_ || compaction_->generation != generation) return;
  ++compaction_count_;
  EndCompaction(compaction_->after);
}

void IdAllocator::EndCompaction(const std::array<Store, 2>& freed) {
  const std::unique_ptr<Compaction> ended = std::move(compaction_);
  for (size_t i = 0; i < stores_.size(); ++i) {
    stores_[i].next_free = freed[i].next_free;
    for (const auto& [first, end] : freed[i].unused) stores_[i].GiveBack({first, end});
  }
}

template <typename Record>
IdAllocator::Range IdAllocator::Reserve(const GraphState& draft, uint64_t count, bool reuses,
                                        bool is_for_fork) {
  const MutexLock lock(mutex_);
  Store& store = stores_[Raw(Record::kFile)];
  // A fork from before a compaction still has the records that were freed.
  const bool is_stale = draft.compaction_count < compaction_count_;
  reuses = reuses && !is_stale;
  Range range;
  if (reuses && !store.unused.empty()) {
    auto lowest = store.unused.extract(store.unused.begin());
    range = {lowest.key(), std::min(lowest.mapped(), lowest.key() + count)};
    lowest.key() = range.end;
    if (range.end < lowest.mapped()) store.unused.insert(std::move(lowest));
  } else if (reuses && store.next_free != kNoPointer && !draft.id_holds->BlockReuse()) {
    uint64_t next = store.next_free;
    range.first = range.end = next / sizeof(Record);
    while (next == range.end * sizeof(Record) && range.end - range.first < count) {
      const auto record = ReadRecord<Record>(draft.pages, range.end++);
      if (!record.free()) throw SlotNotFree(Record::kFile, range.end - 1);
      next = record.prop_ptr;
    }
    store.next_free = next;
  } else {
    range.first = is_stale ? std::max(store.end, SlotCount<Record>(draft.pages)) : store.end;
    range.end = range.first + count;
    store.GiveBack({std::exchange(store.end, range.end), range.first});
  }
  if (is_for_fork) store.held_by_forks.emplace(range.first, range.end);
  return range;
}

template <typename Record>
uint64_t IdReservation::Take(const GraphState& draft, bool reuses) {
  Store& store = stores_[Raw(Record::kFile)];
  if (store.current == store.ranges.size()) {
    store.ranges.reserve(std::bit_ceil(store.ranges.size() + 1));
    const uint64_t count = std::clamp<uint64_t>(store.reserved_count, 1, kMaxIdsAtOnce);
    store.ranges.push_back(allocator_->Reserve<Record>(draft, count, reuses, is_for_fork_));
    store.reserved_count += store.ranges.back().end - store.ranges.back().first;
  }
  const IdAllocator::Range& range = store.ranges[store.current];
  const uint64_t id = range.first + store.taken_of_current++;
  if (id + 1 == range.end) {
    ++store.current;
    store.taken_of_current = 0;
  }
  return id;
}

template uint64_t IdReservation::Take<NodeRecord>(const GraphState&, bool);
template uint64_t IdReservation::Take<RelRecord>(const GraphState&, bool);

void IdReservation::Rewind() {
  for (Store& store : stores_) store.current = store.taken_of_current = 0;
}

void IdReservation::Release(bool keeps_taken) noexcept {
  if (!keeps_taken) Rewind();
  for (size_t i = 0; i < stores_.size(); ++i) {
    const Store own = std::exchange(stores_[i], {});
    if (is_for_fork_ ? own.ranges.empty() : own.current == own.ranges.size()) continue;
    const MutexLock lock(allocator_->mutex_);
    IdAllocator::Store& store = allocator_->stores_[i];
    for (size_t place = own.ranges.size(); place-- > 0;) {
      const auto [first, end] = own.ranges[place];
      if (is_for_fork_) store.held_by_forks.erase(first);
      if (place < own.current) continue;
      try {
        store.GiveBack({first + (place == own.current ? own.taken_of_current : 0), end});
      } catch (const std::bad_alloc&) {
        continue;  // These ids wait for the next compaction.
      }
    }
  }
}

}  // namespace nexus

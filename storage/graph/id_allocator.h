// Gives ids to the drafts of one database. No two drafts get the same one, so an id that a fork has
// shown to its client stays true when the fork's changes are made again on a later state.
//
//  1. An id that it gives is free, or past the end, in every state that the draft may come to
//  follow.
//  2. Ids come first from those that were given back, then from the store's list of free slots, and
//     then from the end. So a lone writer gets the lowest free ids, with no gaps.
//  3. From the start of a compaction until its files are saved, no slot that it frees is given out.
//     After a crash the WAL can therefore be replayed on the old files.
#pragma once

#include <map>

#include "storage/graph/graph_state.h"

namespace nexus {

// Thread-safe.
class IdAllocator {
 public:
  // From the first id of each to its end. No two overlap.
  using Ranges = std::map<uint64_t, uint64_t>;
  using RangesByEntity = std::array<Ranges, 2>;

  explicit IdAllocator(const GraphState& first) { Follow(first); }

  // By the writer, once the last commit has taken ids without asking, or commits were rolled back.
  void Follow(const GraphState& head);

  // By the writer. Returns the ids that forks hold, which must stay out of the new list.
  RangesByEntity BeginCompaction(const GraphState& head);
  // Whether any id past the store's end, as it was then, has been given out.
  bool HasPassedCompactedEnd(EntityKind entity);
  void AbandonCompaction();
  // `compacted` is the copy as it was made, before any later commit.
  void NoteCompactedCopy(const GraphState& compacted);
  // After a checkpoint of that generation of files. It ends a compaction whose copy is now saved.
  void NoteSaved(uint64_t generation);

 private:
  friend class IdReservation;

  struct Range {
    uint64_t first = 0;
    uint64_t end = 0;
  };

  struct Store {
    void GiveBack(Range range);

    uint64_t end = 0;
    uint64_t next_free = kNoPointer;  // The first slot of the list that no draft has had.
    Ranges unused;
    Ranges held_by_forks;
  };

  struct Compaction {
    // For each store: what comes back if it is abandoned, and what if it is saved.
    std::array<Store, 2> before;
    std::array<Store, 2> after;
    std::optional<uint64_t> generation;
  };

  // At least one id, and at most `count`.
  template <typename Record>
  Range Reserve(const GraphState& draft, uint64_t count, bool reuses, bool is_for_fork);
  void EndCompaction(const std::array<Store, 2>& freed) NEXUS_REQUIRES(mutex_);

  Mutex mutex_;
  std::array<Store, 2> stores_ ABSL_GUARDED_BY(mutex_);  // By EntityKind.
  uint64_t compaction_count_ ABSL_GUARDED_BY(mutex_) = 0;
  std::unique_ptr<Compaction> compaction_ ABSL_GUARDED_BY(mutex_);
};

// The ids of one transaction. Destroying it gives back those that no commit has used. For one
// thread at a time.
class IdReservation {
 public:
  IdReservation(IdAllocator& allocator, bool is_for_fork)
      : allocator_(&allocator), is_for_fork_(is_for_fork) {}
  IdReservation(IdReservation&& other) noexcept
      : allocator_(other.allocator_),
        is_for_fork_(other.is_for_fork_),
        stores_(std::exchange(other.stores_, {})) {}
  ~IdReservation() { Release(false); }

  // With `reuses` false, it reserves no more slots within the store.
  template <typename Record>
  uint64_t Take(const GraphState& draft, bool reuses);
  // Gives the same ids again, in the same order.
  void Rewind();
  // Once the ids that were taken are in a commit.
  void Keep() { Release(true); }

 private:
  struct Store {
    std::vector<IdAllocator::Range> ranges;
    size_t current = 0;
    uint64_t taken_of_current = 0;
    uint64_t reserved_count = 0;
  };

  void Release(bool keeps_taken) noexcept;

  IdAllocator* allocator_;
  bool is_for_fork_;
  std::array<Store, 2> stores_;
};

}  // namespace nexus

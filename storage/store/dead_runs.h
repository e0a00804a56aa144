#pragma once

#include <map>

#include "base/mutex.h"
#include "storage/store/records.h"

namespace nexus {

// The long runs of deleted slots that scans have found in one store, which later scans skip.
// Without it, a loop that deletes the first few records would pass all earlier ones in each round.
//
// Each state has its own, and starts with what its base knew. What a draft learns is thus rolled
// back with it, and never reaches an older snapshot. Thread-safe.
class DeadRuns {
 public:
  DeadRuns() = default;
  DeadRuns(const DeadRuns& base);
  DeadRuns& operator=(const DeadRuns&) = delete;

  // As ScanRecords, over the state's own pages.
  template <typename Record, typename Visitor>
  void Scan(const PageRoot& pages, uint64_t from, Visitor&& visit) const {
    uint64_t dead_from = from;
    for (bool goes_on = true; goes_on && from < SlotCount<Record>(pages);) {
      const uint64_t page_end =
          std::min(RoundUp(from + 1, kRecordsPerPage<Record>), SlotCount<Record>(pages));
      uint64_t live_end = 0;
      const auto visit_live = [&](uint64_t slot, const Record& record) {
        live_end = slot + 1;
        return goes_on = visit(slot, record);
      };
      ScanRecords<Record>(pages, from, visit_live, page_end);
      if (live_end > 0) dead_from = live_end;
      from = page_end - dead_from < kMinRunSlots ? page_end : Extend(dead_from, page_end);
    }
  }

  // For a deleted slot that is taken again.
  void Revive(uint64_t slot);
  // For when the store's end moves back.
  void Clear();

 private:
  // From the first slot of each to its end. No two touch.
  using Runs = std::map<uint64_t, uint64_t>;

  // A shorter run is passed faster than it is looked up.
  static constexpr uint64_t kMinRunSlots = 256;

  // Notes that these slots are dead. Returns the end of the known run that they are now part of.
  uint64_t Extend(uint64_t first, uint64_t end) const;
  Runs& OwnRuns() const NEXUS_REQUIRES(mutex_);

  mutable Mutex mutex_;
  mutable std::shared_ptr<Runs> runs_ ABSL_GUARDED_BY(mutex_);
  // Once another state has had `runs_`, it never changes.
  mutable bool is_shared_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace nexus

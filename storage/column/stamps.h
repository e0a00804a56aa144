// Tells whether a copy of some entities' properties is still true of a state.
#pragma once

#include <array>
#include <atomic>

#include "base/cow_vector.h"
#include "storage/schema/schema.h"

namespace nexus::column {

// Segment `s` has the entities whose ids run from `s * kSegmentIds`.
inline constexpr uint64_t kSegmentIds = 4096;

using Stamp = uint64_t;

// Higher than any before it in this process.
inline Stamp NewStamp() {
  static std::atomic<Stamp> last = 0;
  return ++last;
}

// For each segment, the stamp of the last writer to change a property in it. Segments far apart
// share an entry, so that a commit copies no more in a larger graph.
class Stamps {
 public:
  Stamp Of(EntityKind entity, uint64_t segment) const {
    return (*tables_[Raw(entity)])[segment % kEntries];
  }

  void NoteChange(EntityKind entity, uint64_t id, Stamp stamp) {
    const uint64_t segment = id / kSegmentIds;
    if (Of(entity, segment) != stamp) Unshare(tables_[Raw(entity)])[segment % kEntries] = stamp;
  }

 private:
  static constexpr size_t kEntries = 1024;
  using Table = std::array<Stamp, kEntries>;

  std::array<std::shared_ptr<Table>, 2> tables_{std::make_shared<Table>(),
                                                std::make_shared<Table>()};
};

}  // namespace nexus::column

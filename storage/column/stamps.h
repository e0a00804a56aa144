// Tells whether a copy of some entities' properties, labels or relationships is still true of a
// state.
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

// What a writer may change: the labels and properties of entities, or the relationships of nodes.
enum class Stamped : uint8_t { kNodes, kRelationships, kAdjacency };

// For each segment, the stamp of the last writer to change something in it. Segments far apart
// share an entry, so that a commit copies no more in a larger graph.
class Stamps {
 public:
  Stamp Of(Stamped what, uint64_t segment) const {
    return (*tables_[Raw(what)])[segment % kEntries];
  }

  void NoteChange(Stamped what, uint64_t id, Stamp stamp) {
    const uint64_t segment = id / kSegmentIds;
    if (Of(what, segment) != stamp) Unshare(tables_[Raw(what)])[segment % kEntries] = stamp;
  }

 private:
  static constexpr size_t kEntries = 1024;
  using Table = std::array<Stamp, kEntries>;

  std::array<std::shared_ptr<Table>, 3> tables_{
      std::make_shared<Table>(), std::make_shared<Table>(), std::make_shared<Table>()};
};

}  // namespace nexus::column

#pragma once

#include <span>

#include "base/value/spatial.h"
#include "storage/access/restriction.h"
#include "storage/btree/position.h"
#include "storage/index/hit.h"
#include "storage/index/indexed_state.h"
#include "storage/index/point/key.h"

namespace nexus::point {

// Reads the ids of exactly the entities whose points lie in a box. It walks the curve from the
// box's low corner, and seeks ahead wherever the curve leaves the box.
//
// It holds no page between calls, so it may pause for any time and go on in another thread. The
// graph must not change between Seek and Read.
class Cursor {
 public:
  // The index must be a point index of this state's schema, and outlive the reads. A cursor may
  // seek many times.
  void Seek(const IndexView& view, const IndexDefinition& index, const Box& box);

  // Fills `ids` and returns how many: fewer than it holds only at the end.
  size_t Read(std::span<uint64_t> ids, Tick tick);

 private:
  void SeekTo(Cell cell);

  std::optional<IndexView> view_;
  const IndexDefinition* index_ = nullptr;

  btree::Position position_;
  uint32_t srid_ = 0;
  Cell low_{};
  Cell high_{};
  uint64_t low_z_ = 0;
  uint64_t high_z_ = 0;
  bool has_ended_ = true;
};

}  // namespace nexus::point

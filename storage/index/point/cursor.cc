#include "storage/index/point/cursor.h"

namespace nexus::point {
namespace {

// A seek costs about as much as stepping over so many entries.
constexpr uint64_t kMissesBeforeSeek = 16;
constexpr uint64_t kEntriesPerTick = 1024;

}  // namespace

void Cursor::Seek(const IndexView& view, const IndexDefinition& index, const Box& box) {
  NEXUS_ASSERT(index.kind == IndexKind::kPoint);
  view.NoteSearch(index);
  view_.emplace(view);
  index_ = &index;
  srid_ = box.srid;
  low_ = CellOf(box.x.low, box.y.low);
  high_ = CellOf(box.x.high, box.y.high);
  low_z_ = OrderedBits(box.z.low);
  high_z_ = OrderedBits(box.z.high);
  has_ended_ = box.x.empty() || box.y.empty() || box.z.empty();
  if (!has_ended_) SeekTo(low_);
}

void Cursor::SeekTo(Cell cell) {
  const IndexedState& state = view_.value().state;
  position_.Seek(state.pages, state.trees[index_->id], PrefixOf(srid_, cell));
}

size_t Cursor::Read(std::span<uint64_t> ids, Tick tick) {
  size_t count = 0;
  while (!has_ended_ && count < ids.size()) {
    uint64_t visited = 0;
    uint64_t misses = 0;
    std::optional<Cell> next;
    has_ended_ = true;
    position_.Walk(false, [&](std::string_view entry) {
      if (count == ids.size() || ++visited > kEntriesPerTick) return has_ended_ = false;
      const Key key = KeyOf(entry);
      if (key.srid != srid_) return false;
      const auto is_within = [&](size_t axis) {
        return key.cell[axis] >= low_[axis] && key.cell[axis] <= high_[axis];
      };
      if (is_within(0) && is_within(1)) {
        misses = 0;
        const bool has_height = !key.z || (*key.z >= low_z_ && *key.z <= high_z_);
        if (has_height && view_.value().Shows(*index_, tree::IdOf(entry)))
          ids[count++] = tree::IdOf(entry);
        return true;
      }
      if (++misses < kMissesBeforeSeek) return true;
      next = NextInBox(key.cell, low_, high_);
      has_ended_ = !next;
      return false;
    });
    if (next) SeekTo(*next);
    tick(1 + visited / 4);
  }
  return count;
}

}  // namespace nexus::point

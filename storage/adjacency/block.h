// The adjacency index keeps each node's relationships in one sorted list. A block holds a whole
// list, or a stretch of a long one, and never crosses a page:
//
//   u16 group count g, u16 entry count n
//   g x (u32 group, u32 end)    a group's entries run from the previous end to its own
//   n x u32 neighbour
//   n x u32 relationship id, low half
//   n x u8  relationship id, high byte
#pragma once

#include <compare>
#include <span>
#include <vector>

#include "base/bytes.h"
#include "base/value/entities.h"

namespace nexus::adjacency {

// A self-loop is listed once, between the two directions, so that each direction is one range.
enum class Side : uint32_t { kOutgoing, kLoop, kIncoming };

inline constexpr uint32_t kMaxTypes = 1U << 30;

// A side and a type, in that order of significance.
using Group = uint32_t;

constexpr Group MakeGroup(Side side, TypeId type) { return Raw(side) * kMaxTypes + Raw(type); }
constexpr Side SideOf(Group group) { return static_cast<Side>(group / kMaxTypes); }
constexpr TypeId TypeOf(Group group) { return static_cast<TypeId>(group % kMaxTypes); }

struct Entry {
  Group group = 0;
  uint32_t neighbor = 0;
  uint64_t relationship = 0;
  auto operator<=>(const Entry&) const = default;
};
static_assert(sizeof(Entry) == 16);

// Calls visit(node, entry) for each list that a relationship belongs in.
template <typename Visitor>
void ForEachEnd(const Relationship& relationship, Visitor&& visit) {
  const auto entry = [&](Side side, NodeId other) {
    return Entry{MakeGroup(side, relationship.type), static_cast<uint32_t>(other),
                 Raw(relationship.id)};
  };
  if (relationship.start == relationship.end) {
    visit(relationship.start, entry(Side::kLoop, relationship.end));
  } else {
    visit(relationship.start, entry(Side::kOutgoing, relationship.end));
    visit(relationship.end, entry(Side::kIncoming, relationship.start));
  }
}

// The groups that a read wants.
class Selection {
 public:
  Selection(Direction direction, TypeFilter types)
      : first_(direction == Direction::kIncoming ? MakeGroup(Side::kLoop, {}) : 0),
        last_(direction == Direction::kOutgoing ? MakeGroup(Side::kIncoming, {}) - 1 : ~Group{0}),
        types_(types) {}

  bool Contains(Group group) const {
    return group >= first_ && group <= last_ && types_.Matches(TypeOf(group));
  }

  // Whether it contains any group from `low` to `high`.
  bool Overlaps(Group low, Group high) const;

 private:
  Group first_;
  Group last_;
  TypeFilter types_;
};

inline constexpr size_t kBlockHeaderBytes = 4;
inline constexpr size_t kGroupBytes = 8;
inline constexpr size_t kEntryBytes = 9;

// Reads a block in a page that the caller guards.
class BlockView {
 public:
  explicit BlockView(const char* bytes)
      : groups_(bytes + kBlockHeaderBytes),
        neighbors_(groups_ + Load<uint16_t>(bytes) * kGroupBytes),
        size_(Load<uint16_t>(bytes + 2)) {}

  // Calls visit(group, begin, end) for each group, in order.
  template <typename Visitor>
  void ForEachGroup(Visitor&& visit) const {
    size_t begin = 0;
    for (const char* at = groups_; at != neighbors_; at += kGroupBytes) {
      const size_t end = Load<uint32_t>(at + 4);
      visit(Load<Group>(at), begin, end);
      begin = end;
    }
  }

  template <typename Visitor>
  void ForEachNeighbor(const Selection& selection, Visitor&& visit) const {
    ForEachGroup([&](Group group, size_t begin, size_t end) {
      if (!selection.Contains(group)) return;
      for (size_t i = begin; i < end; ++i) visit(ToNeighbor(EntryAt(group, i)));
    });
  }

  uint32_t NeighborAt(size_t index) const { return Load<uint32_t>(neighbors_ + 4 * index); }
  uint64_t RelationshipAt(size_t index) const {
    const uint64_t low = Load<uint32_t>(neighbors_ + 4 * (size_ + index));
    const uint64_t high = Load<uint8_t>(neighbors_ + 8 * size_ + index);
    return high << 32 | low;
  }
  Entry EntryAt(Group group, size_t index) const {
    return {group, NeighborAt(index), RelationshipAt(index)};
  }

  static Neighbor ToNeighbor(const Entry& entry) {
    return {NodeId{entry.neighbor}, RelId{entry.relationship}, TypeOf(entry.group),
            SideOf(entry.group) != Side::kIncoming};
  }

  std::vector<Entry> Entries() const;

 private:
  const char* groups_;
  const char* neighbors_;
  size_t size_;
};

// Of sorted entries.
size_t BlockBytes(std::span<const Entry> entries);
void EncodeBlock(std::span<const Entry> entries, char* out);

// Cuts sorted entries into stretches of about equal size, each of which fits a page.
std::vector<std::span<const Entry>> CutIntoPages(std::span<const Entry> entries);

}  // namespace nexus::adjacency

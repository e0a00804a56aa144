// The adjacency index keeps each node's relationships in one sorted list. A block holds a whole
// list, or a stretch of a long one, and never crosses a page:
//
//   u16 the size of the headers
//   a header for each group, a u32:
//     bits 0-13   the type; if they are all set, the whole u32 group follows the header
//     bits 14-23  the number of entries
//     bits 24-29  the coding
//     bits 30-31  the side
//   for each group:
//     u40 a base for the relationship ids, u32 one for the neighbours, if its coding has bases
//     the neighbours, less their base
//     the relationship ids, less their base
//
// A coding gives the width in bytes of each of the two arrays, so any entry can be read directly
// (frame-of-reference coding). A new group has bases only if they make it smaller.
#pragma once

#include <absl/container/inlined_vector.h>

#include <array>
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
  Selection(Direction direction, TypeFilter types) : types_(types) {
    const bool has_one_type = types.types().size() == 1 && Raw(types.types()[0]) < kMaxTypes;
    const TypeId least = has_one_type ? types.types()[0] : TypeId{0};
    const TypeId most = has_one_type ? least : TypeId{kMaxTypes - 1};
    first_ = MakeGroup(direction == Direction::kIncoming ? Side::kLoop : Side::kOutgoing, least);
    last_ = MakeGroup(direction == Direction::kOutgoing ? Side::kLoop : Side::kIncoming, most);
    type_mask_ = has_one_type ? kMaxTypes - 1 : 0;
    lists_types_ = !has_one_type && !types.is_any();
  }

  static Selection All() { return {Direction::kBoth, TypeFilter::Any()}; }

  bool EndsBefore(Group group) const { return group > last_; }
  bool Contains(Group group) const {
    return group >= first_ && group <= last_ && ((group ^ first_) & type_mask_) == 0 &&
           (!lists_types_ || types_.Matches(TypeOf(group)));
  }

  // Whether it contains any group from `low` to `high`.
  bool Overlaps(Group low, Group high) const;

 private:
  Group first_;
  Group last_;
  Group type_mask_;  // The bits in which a group must equal the first.
  bool lists_types_;
  TypeFilter types_;
};

inline constexpr size_t kBlockHeaderBytes = 2;
inline constexpr size_t kGroupHeaderBytes = 4;
inline constexpr int kCountShift = 14;
inline constexpr int kCodingShift = 24;
inline constexpr uint32_t kLongType = (1U << kCountShift) - 1;
inline constexpr size_t kMaxBlockEntries = (1U << (kCodingShift - kCountShift)) - 1;
inline constexpr size_t kRelationshipBaseBytes = 5;
inline constexpr size_t kBasesBytes = kRelationshipBaseBytes + sizeof(uint32_t);
// A number is read as a whole word and then masked, so this much past a block must be readable.
inline constexpr size_t kBlockOverreadBytes = 16;

// What a coding's number stands for, worked out so that readers need no branch.
struct alignas(32) Coding {
  static constexpr uint8_t NumberOf(size_t neighbor_bytes, size_t relationship_bytes,
                                    bool has_bases) {
    return (neighbor_bytes - 1) | (relationship_bytes - 1) << 2 | (has_bases ? 32 : 0);
  }

  constexpr size_t BytesFor(size_t entries) const { return bases_bytes + entries * entry_bytes; }

  uint64_t relationship_mask;
  uint64_t relationship_base_mask;
  uint32_t neighbor_mask;
  uint32_t neighbor_base_mask;
  uint8_t neighbor_bytes;
  uint8_t relationship_bytes;
  uint8_t entry_bytes;
  uint8_t bases_bytes;
};

inline constexpr auto kCodings = [] {
  const auto mask = [](size_t bytes) { return ~uint64_t{0} >> (64 - 8 * bytes); };
  std::array<Coding, 64> codings{};
  for (uint8_t neighbor = 1; neighbor <= 4; ++neighbor) {
    for (uint8_t relationship = 1; relationship <= 8; ++relationship) {
      Coding coding{.relationship_mask = mask(relationship),
                    .neighbor_mask = static_cast<uint32_t>(mask(neighbor)),
                    .neighbor_bytes = neighbor,
                    .relationship_bytes = relationship,
                    .entry_bytes = static_cast<uint8_t>(neighbor + relationship)};
      codings[Coding::NumberOf(neighbor, relationship, false)] = coding;
      coding.relationship_base_mask = mask(kRelationshipBaseBytes);
      coding.neighbor_base_mask = ~uint32_t{0};
      coding.bases_bytes = kBasesBytes;
      codings[Coding::NumberOf(neighbor, relationship, true)] = coding;
    }
  }
  return codings;
}();

inline const Coding& CodingOf(uint32_t header) {
  return kCodings[(header >> kCodingShift) % kCodings.size()];
}

constexpr bool HasLongType(Group group) { return Raw(TypeOf(group)) >= kLongType; }
constexpr size_t HeaderBytesOf(Group group) {
  return kGroupHeaderBytes + (HasLongType(group) ? sizeof(Group) : 0);
}

// The entries of one group in a block.
class GroupView {
 public:
  GroupView(Group group, size_t size, const Coding& coding, const char* bytes)
      : group_(group),
        size_(size),
        neighbors_(bytes + coding.bases_bytes),
        neighbor_bytes_(coding.neighbor_bytes),
        neighbor_mask_(coding.neighbor_mask),
        neighbor_base_(Load<uint32_t>(bytes + kRelationshipBaseBytes) & coding.neighbor_base_mask),
        relationships_(neighbors_ + size * neighbor_bytes_),
        relationship_bytes_(coding.relationship_bytes),
        relationship_mask_(coding.relationship_mask),
        relationship_base_(Load<uint64_t>(bytes) & coding.relationship_base_mask) {}

  Group group() const { return group_; }
  size_t size() const { return size_; }
  Entry bases() const { return {group_, neighbor_base_, relationship_base_}; }
  const char* end_of_bytes() const { return relationships_ + size_ * relationship_bytes_; }

  uint32_t NeighborAt(size_t index) const {
    return neighbor_base_ + (Load<uint32_t>(neighbors_ + index * neighbor_bytes_) & neighbor_mask_);
  }
  uint64_t RelationshipAt(size_t index) const {
    return relationship_base_ +
           (Load<uint64_t>(relationships_ + index * relationship_bytes_) & relationship_mask_);
  }
  Entry EntryAt(size_t index) const { return {group_, NeighborAt(index), RelationshipAt(index)}; }
  Neighbor ToNeighbor(size_t index) const {
    return {NodeId{NeighborAt(index)}, RelId{RelationshipAt(index)}, TypeOf(group_),
            SideOf(group_) != Side::kIncoming};
  }

 private:
  Group group_;
  size_t size_;
  const char* neighbors_;
  size_t neighbor_bytes_;
  uint32_t neighbor_mask_;
  uint32_t neighbor_base_;
  const char* relationships_;
  size_t relationship_bytes_;
  uint64_t relationship_mask_;
  uint64_t relationship_base_;
};

// Reads a block in a page that the caller guards.
class BlockView {
 public:
  explicit BlockView(const char* bytes)
      : headers_(bytes + kBlockHeaderBytes), headers_end_(headers_ + Load<uint16_t>(bytes)) {}

  // Calls visit(const GroupView&) for each selected group, in order. No group is empty.
  template <typename Visitor>
  [[gnu::always_inline]] void ForEachGroup(const Selection& selection, Visitor&& visit) const {
    constexpr uint32_t kSideAndType = ~(kMaxTypes - 1) | kLongType;
    const char* bytes = headers_end_;
    for (const char* at = headers_; at < headers_end_; at += kGroupHeaderBytes) {
      const auto header = Load<uint32_t>(at);
      Group group = header & kSideAndType;
      if ((header & kLongType) == kLongType) [[unlikely]] {
        group = Load<Group>(at += kGroupHeaderBytes);
      }
      if (selection.EndsBefore(group)) return;
      const size_t size = header >> kCountShift & kMaxBlockEntries;
      const Coding& coding = CodingOf(header);
      if (selection.Contains(group)) visit(GroupView(group, size, coding, bytes));
      bytes += coding.BytesFor(size);
    }
  }

  template <typename Visitor>
  void ForEachNeighbor(const Selection& selection, Visitor&& visit) const {
    ForEachGroup(selection, [&](const GroupView& group) {
      for (size_t i = 0; i < group.size(); ++i) visit(group.ToNeighbor(i));
    });
  }

  Entry FirstEntry() const;
  std::vector<Entry> Entries() const;

 private:
  const char* headers_;
  const char* headers_end_;
};

// Makes a block of sorted entries, of which there are from 1 to kMaxBlockEntries. It does not own
// them.
class BlockEncoder {
 public:
  explicit BlockEncoder(std::span<const Entry> entries);

  size_t size_bytes() const { return kBlockHeaderBytes + headers_bytes_ + groups_bytes_; }
  void Write(char* out) const;

 private:
  struct PlannedGroup {
    std::span<const Entry> entries;
    uint8_t coding;
    // Zero unless the coding has bases.
    uint32_t neighbor_base;
    uint64_t relationship_base;
  };

  absl::InlinedVector<PlannedGroup, 16> groups_;
  size_t headers_bytes_ = 0;
  size_t groups_bytes_ = 0;
};

}  // namespace nexus::adjacency

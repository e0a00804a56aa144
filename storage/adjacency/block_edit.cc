#include "storage/adjacency/block_edit.h"

#include <algorithm>
#include <ranges>

#include "storage/adjacency/layout.h"

namespace nexus::adjacency {
namespace {

// The block header, a long group header, and an entry with no bases.
constexpr size_t kMaxSingleBytes = kBlockHeaderBytes + 2 * kGroupHeaderBytes + sizeof(Entry);

}  // namespace

// Where an entry is, or belongs.
struct EditedBlock::Position {
  const char* header = nullptr;
  const char* group_bytes = nullptr;
  const char* block_end = nullptr;
  size_t block_entries = 0;
  // The rest is set if the block has the entry's group.
  const Coding* coding = nullptr;
  size_t group_size = 0;
  Entry bases;
  const char* neighbor = nullptr;
  const char* relationship = nullptr;
  bool is_present = false;
};

EditedBlock::Position EditedBlock::PositionOf(const char* block, const Entry& entry) {
  Position at{.header = block + kBlockHeaderBytes};
  at.group_bytes = at.header + Load<uint16_t>(block);
  BlockView(block).ForEachGroup(Selection::All(), [&](const GroupView& group) {
    at.block_entries += group.size();
    at.block_end = group.end_of_bytes();
    if (group.group() < entry.group) {
      at.header += HeaderBytesOf(group.group());
      at.group_bytes = group.end_of_bytes();
    }
    if (group.group() != entry.group) return;
    const auto indexes = std::views::iota(uint32_t{0}, static_cast<uint32_t>(group.size()));
    const auto is_before = [&](uint32_t other) { return group.EntryAt(other) < entry; };
    const size_t index = std::ranges::partition_point(indexes, is_before) - indexes.begin();
    at.coding = &CodingOf(Load<uint32_t>(at.header));
    at.group_size = group.size();
    at.bases = group.bases();
    at.neighbor = at.group_bytes + at.coding->bases_bytes + index * at.coding->neighbor_bytes;
    at.relationship = group.end_of_bytes() - (group.size() - index) * at.coding->relationship_bytes;
    at.is_present = index < group.size() && group.EntryAt(index) == entry;
  });
  return at;
}

void EditedBlock::Copy(const char* begin, const char* end) {
  std::memcpy(bytes_.data() + size_bytes_, begin, end - begin);
  size_bytes_ += end - begin;
}

template <typename Number>
void EditedBlock::AddToNumberAt(ptrdiff_t offset, int64_t change) {
  Store(bytes_.data() + offset, static_cast<Number>(Load<Number>(bytes_.data() + offset) + change));
}

void EditedBlock::InsertGroup(const char* block, const Position& at, const Entry& entry) {
  std::array<char, kMaxSingleBytes> single;
  const BlockEncoder encoder({&entry, 1});
  encoder.Write(single.data());
  const char* const header = single.data() + kBlockHeaderBytes;
  const char* const header_end = header + HeaderBytesOf(entry.group);
  Copy(block, at.header);
  Copy(header, header_end);
  Copy(at.header, at.group_bytes);
  Copy(header_end, single.data() + encoder.size_bytes());
  Copy(at.group_bytes, at.block_end);
  AddToNumberAt<uint16_t>(0, header_end - header);
}

bool EditedBlock::Insert(const char* block, const Entry& entry) {
  const Position at = PositionOf(block, entry);
  if (at.block_entries == kMaxBlockEntries ||
      at.block_end - block + kMaxSingleBytes > kMaxSlotBytes)
    return false;
  size_bytes_ = 0;
  entry_count_ = at.block_entries + 1;
  if (at.coding == nullptr) {
    InsertGroup(block, at, entry);
    return true;
  }
  const uint32_t neighbor = entry.neighbor - at.bases.neighbor;
  const uint64_t relationship = entry.relationship - at.bases.relationship;
  if (entry.neighbor < at.bases.neighbor || neighbor > at.coding->neighbor_mask ||
      entry.relationship < at.bases.relationship || relationship > at.coding->relationship_mask) {
    return false;
  }
  const auto copy_number = [&](const auto& number, size_t width) {
    const char* const bytes = reinterpret_cast<const char*>(&number);
    Copy(bytes, bytes + width);
  };
  Copy(block, at.neighbor);
  copy_number(neighbor, at.coding->neighbor_bytes);
  Copy(at.neighbor, at.relationship);
  copy_number(relationship, at.coding->relationship_bytes);
  Copy(at.relationship, at.block_end);
  AddToNumberAt<uint32_t>(at.header - block, 1 << kCountShift);
  return true;
}

bool EditedBlock::Remove(const char* block, const Entry& entry) {
  const Position at = PositionOf(block, entry);
  NEXUS_ASSERT(at.is_present);
  if (at.block_entries == 1) return false;
  size_bytes_ = 0;
  entry_count_ = at.block_entries - 1;
  if (at.group_size == 1) {
    const char* const header_end = at.header + HeaderBytesOf(entry.group);
    Copy(block, at.header);
    Copy(header_end, at.group_bytes);
    AddToNumberAt<uint16_t>(0, at.header - header_end);
  } else {
    Copy(block, at.neighbor);
    Copy(at.neighbor + at.coding->neighbor_bytes, at.relationship);
    AddToNumberAt<uint32_t>(at.header - block, -(1 << kCountShift));
  }
  Copy(at.relationship + at.coding->relationship_bytes, at.block_end);
  return true;
}

}  // namespace nexus::adjacency

#include "storage/adjacency/block.h"

#include <algorithm>

#include "storage/page/page.h"

namespace nexus::adjacency {
namespace {

uint8_t NarrowestCoding(uint32_t most_neighbor, uint64_t most_relationship, bool has_bases) {
  const auto width = [](uint64_t number) {
    return DivideRoundingUp(std::bit_width(number | 1), 8);
  };
  return Coding::NumberOf(width(most_neighbor), width(most_relationship), has_bases);
}

}  // namespace

bool Selection::Overlaps(Group low, Group high) const {
  low = std::max(low, first_);
  high = std::min(high, last_);
  if (low > high || types_.is_any()) return low <= high;
  for (const TypeId type : types_.types()) {
    for (const Side side : {Side::kOutgoing, Side::kLoop, Side::kIncoming}) {
      if (MakeGroup(side, type) >= low && MakeGroup(side, type) <= high) return true;
    }
  }
  return false;
}

Entry BlockView::FirstEntry() const {
  std::optional<Entry> first;
  ForEachGroup(Selection::All(), [&](const GroupView& group) {
    if (!first) first = group.EntryAt(0);
  });
  NEXUS_ASSERT(first);
  return *first;
}

std::vector<Entry> BlockView::Entries() const {
  size_t count = 0;
  ForEachGroup(Selection::All(), [&](const GroupView& group) { count += group.size(); });
  std::vector<Entry> entries(count);
  Entry* out = entries.data();
  ForEachGroup(Selection::All(), [&](const GroupView group) {
    for (size_t i = 0; i < group.size(); ++i) *out++ = group.EntryAt(i);
  });
  return entries;
}

BlockEncoder::BlockEncoder(std::span<const Entry> entries) {
  NEXUS_ASSERT(!entries.empty() && entries.size() <= kMaxBlockEntries);
  while (!entries.empty()) {
    const Entry& first = entries.front();
    uint64_t least = first.relationship;
    uint64_t most = first.relationship;
    size_t size = 1;
    for (; size < entries.size() && entries[size].group == first.group; ++size) {
      least = std::min(least, entries[size].relationship);
      most = std::max(most, entries[size].relationship);
    }
    NEXUS_ASSERT(most >> 8 * kRelationshipBaseBytes == 0);
    const uint32_t last_neighbor = entries[size - 1].neighbor;
    PlannedGroup group{entries.first(size), NarrowestCoding(last_neighbor, most, false)};
    const uint8_t with_bases = NarrowestCoding(last_neighbor - first.neighbor, most - least, true);
    if (kCodings[with_bases].BytesFor(size) < kCodings[group.coding].BytesFor(size)) {
      group = {group.entries, with_bases, first.neighbor, least};
    }
    groups_.push_back(group);
    headers_bytes_ += HeaderBytesOf(first.group);
    groups_bytes_ += kCodings[group.coding].BytesFor(size);
    entries = entries.subspan(size);
  }
}

void BlockEncoder::Write(char* out) const {
  // Numbers are stored as whole words, each over the unused end of the one before. The last would
  // run into the next block.
  std::array<char, kPageBodyBytes + sizeof(uint64_t)> block;
  NEXUS_ASSERT(size_bytes() <= kPageBodyBytes);
  const auto put = [](char*& at, auto number, size_t bytes) {
    Store(at, number);
    at += bytes;
  };
  char* header = block.data();
  put(header, static_cast<uint16_t>(headers_bytes_), kBlockHeaderBytes);
  char* at = header + headers_bytes_;
  for (const auto [entries, coding_number, neighbor_base, relationship_base] : groups_) {
    const Group group = entries.front().group;
    const TypeId type = HasLongType(group) ? TypeId{kLongType} : TypeOf(group);
    const uint32_t shape = entries.size() << kCountShift | uint32_t{coding_number} << kCodingShift;
    put(header, MakeGroup(SideOf(group), type) | shape, kGroupHeaderBytes);
    if (HasLongType(group)) put(header, group, sizeof(Group));
    const Coding coding = kCodings[coding_number];
    if (coding.bases_bytes > 0) {
      put(at, relationship_base, kRelationshipBaseBytes);
      put(at, neighbor_base, sizeof(neighbor_base));
    }
    for (const Entry& entry : entries)
      put(at, entry.neighbor - neighbor_base, coding.neighbor_bytes);
    for (const Entry& entry : entries) {
      put(at, entry.relationship - relationship_base, coding.relationship_bytes);
    }
  }
  std::memcpy(out, block.data(), size_bytes());
}

}  // namespace nexus::adjacency

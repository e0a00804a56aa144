#include "storage/adjacency/block.h"

#include "storage/page/page.h"

namespace nexus::adjacency {
namespace {

bool StartsGroup(std::span<const Entry> entries, size_t index) {
  return index == 0 || entries[index].group != entries[index - 1].group;
}

size_t CountGroups(std::span<const Entry> entries) {
  size_t groups = 0;
  for (size_t i = 0; i < entries.size(); ++i) groups += StartsGroup(entries, i) ? 1 : 0;
  return groups;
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

std::vector<Entry> BlockView::Entries() const {
  std::vector<Entry> entries;
  entries.reserve(size_ + 1);  // Most callers add one.
  ForEachGroup([&](Group group, size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) entries.push_back(EntryAt(group, i));
  });
  return entries;
}

size_t BlockBytes(std::span<const Entry> entries) {
  return kBlockHeaderBytes + CountGroups(entries) * kGroupBytes + entries.size() * kEntryBytes;
}

void EncodeBlock(std::span<const Entry> entries, char* out) {
  const size_t size = entries.size();
  const size_t groups = CountGroups(entries);
  Store(out, static_cast<uint16_t>(groups));
  Store(out + 2, static_cast<uint16_t>(size));
  char* group = out + kBlockHeaderBytes;
  char* neighbors = group + groups * kGroupBytes;
  for (size_t i = 0; i < size; ++i) {
    if (i + 1 == size || StartsGroup(entries, i + 1)) {
      Store(group, entries[i].group);
      Store(group + 4, static_cast<uint32_t>(i + 1));
      group += kGroupBytes;
    }
    Store(neighbors + 4 * i, entries[i].neighbor);
    Store(neighbors + 4 * (size + i), static_cast<uint32_t>(entries[i].relationship));
    Store(neighbors + 8 * size + i, static_cast<uint8_t>(entries[i].relationship >> 32));
  }
}

std::vector<std::span<const Entry>> CutIntoPages(std::span<const Entry> entries) {
  // What a cut can add: a header, a repeated group, and room that the next entry did not fit in.
  constexpr size_t kSlack = kBlockHeaderBytes + 2 * kGroupBytes + kEntryBytes;
  const size_t total = BlockBytes(entries);
  if (total <= kPageBodyBytes) return {entries};
  const size_t limit = total / DivideRoundingUp(total, kPageBodyBytes - kSlack) + kSlack;

  std::vector<std::span<const Entry>> stretches;
  while (!entries.empty()) {
    size_t count = 0;
    for (size_t bytes = kBlockHeaderBytes; count < entries.size(); ++count) {
      bytes += kEntryBytes + (StartsGroup(entries, count) ? kGroupBytes : 0);
      if (bytes > limit) break;
    }
    stretches.push_back(entries.first(count));
    entries = entries.subspan(count);
  }
  return stretches;
}

}  // namespace nexus::adjacency

#include "storage/adjacency/writer.h"

#include <algorithm>

namespace nexus::adjacency {
namespace {

constexpr FileId kBlocks = FileId::kAdjacencyBlocks;

uint8_t SizeClassFor(size_t bytes) {
  return static_cast<uint8_t>(std::ranges::lower_bound(kSlotBytes, bytes) - kSlotBytes.begin());
}

}  // namespace

void Writer::Cover(NodeId node) {
  if (DirectoryPage(node) == pages_.root()[FileId::kAdjacencyDirectory].page_count) {
    pages_.Write(FileId::kAdjacencyDirectory, DirectoryPage(node));
  }
}

void Writer::Insert(NodeId node, std::span<const Entry> entries) {
  const ListAddress list = FindList(pages_.root(), node);
  tops_.clear();
  InsertBelow(list, entries, tops_);
  SetList(node, list);
}

void Writer::Remove(NodeId node, const Entry& entry) {
  const ListAddress list = FindList(pages_.root(), node);
  tops_.clear();
  RemoveBelow(list, entry, tops_);
  SetList(node, list);
}

void Writer::InsertBelow(ListAddress address, std::span<const Entry> entries, Children& out) {
  if (address.empty()) return StoreEntries(address, entries, out);
  if (address.height == 0) {
    std::vector<Entry> merged = ReadEntries(address);
    if (entries.size() == 1) {
      merged.insert(std::ranges::lower_bound(merged, entries.front()), entries.front());
    } else {
      const std::vector<Entry> old = std::exchange(merged, {});
      merged.reserve(old.size() + entries.size());
      std::ranges::merge(old, entries, std::back_inserter(merged));
    }
    return StoreEntries(address, merged, out);
  }

  const Children old = ReadChildren(address);
  Children children;
  children.reserve(old.size() + 1);
  for (size_t i = 0; i < old.size(); ++i) {
    const auto end =
        i + 1 < old.size() ? std::ranges::lower_bound(entries, old[i + 1].low) : entries.end();
    if (end == entries.begin()) {
      children.push_back(old[i]);
    } else {
      InsertBelow(old[i].address, {entries.begin(), end}, children);
      entries = {end, entries.end()};
    }
  }
  StoreChildren(address, children, out);
}

void Writer::RemoveBelow(ListAddress address, const Entry& entry, Children& out) {
  NEXUS_ASSERT(!address.empty());
  if (address.height == 0) {
    std::vector<Entry> entries = ReadEntries(address);
    const auto found = std::ranges::lower_bound(entries, entry);
    NEXUS_ASSERT(found != entries.end() && *found == entry);
    entries.erase(found);
    return StoreEntries(address, entries, out);
  }

  const Children old = ReadChildren(address);
  const auto after = std::ranges::upper_bound(old, entry, {}, &Child::low);
  NEXUS_ASSERT(after != old.begin());
  Children children(old.begin(), after - 1);
  RemoveBelow((after - 1)->address, entry, children);
  children.insert(children.end(), after, old.end());
  StoreChildren(address, children, out);
}

void Writer::StoreEntries(ListAddress old, std::span<const Entry> entries, Children& out) {
  if (entries.empty()) return Free(old);
  const auto store = [&](std::span<const Entry> stretch, uint8_t size_class) {
    const ListAddress address = Reallocate(std::exchange(old, {}), size_class);
    EncodeBlock(stretch, BytesAt(address));
    out.push_back({stretch.front(), address, stretch.size()});
  };
  const size_t bytes = BlockBytes(entries);
  if (bytes <= kPageBodyBytes) {
    // A block keeps its slot until it outgrows it, or would fit a quarter of it.
    const bool stays = !old.empty() && bytes <= kSlotBytes[old.size_class] &&
                       bytes > kSlotBytes[old.size_class] / 4U;
    return store(entries, stays ? old.size_class : SizeClassFor(bytes));
  }
  for (const std::span<const Entry> stretch : CutIntoPages(entries)) store(stretch, kWholePage);
}

void Writer::StoreChildren(ListAddress old, std::span<const Child> children, Children& out) {
  if (children.empty()) return Free(old);
  for (size_t pages = DivideRoundingUp(children.size(), kMaxChildren); pages > 0; --pages) {
    const std::span<const Child> part = children.first(children.size() / pages);
    children = children.subspan(part.size());
    Child parent{part.front().low, Reallocate(std::exchange(old, {}), kWholePage)};
    parent.address.height = part.front().address.height + 1;
    for (const Child& child : part) parent.entry_count += child.entry_count;
    char* body = BytesAt(parent.address);
    Store<uint64_t>(body, part.size());
    std::memcpy(body + 8, part.data(), part.size_bytes());
    out.push_back(parent);
  }
}

std::vector<Entry> Writer::ReadEntries(ListAddress address) const {
  const PageGuard page(pages_.root()[kBlocks], address.page);
  return BlockView(page.body() + address.offset).Entries();
}

Writer::Children Writer::ReadChildren(ListAddress address) const {
  const PageGuard page(pages_.root()[kBlocks], address.page);
  Children children(ChildCount(page.body()));
  for (size_t i = 0; i < children.size(); ++i) children[i] = ChildAt(page.body(), i);
  return children;
}

void Writer::SetList(NodeId node, ListAddress old) {
  while (tops_.size() > 1) StoreChildren({}, std::exchange(tops_, {}), tops_);
  const ListAddress list = tops_.empty() ? ListAddress{} : tops_.front().address;
  if (list == old) return;
  Store(pages_.Write(FileId::kAdjacencyDirectory, DirectoryPage(node)) + DirectoryOffset(node),
        list);
}

char* Writer::BytesAt(ListAddress address) {
  return pages_.Write(kBlocks, address.page) + address.offset;
}

ListAddress Writer::Reallocate(ListAddress old, uint8_t size_class) {
  if (!old.empty() && old.size_class == size_class) return old;
  if (!old.empty()) Free(old);
  return Allocate(size_class);
}

ListAddress Writer::Allocate(uint8_t size_class) {
  if (const ListAddress slot = free_.slots[size_class]; !slot.empty()) {
    free_.slots[size_class] = Load<ListAddress>(BytesAt(slot));
    return slot;
  }
  const auto new_page = [&] {
    const ListAddress page{.page = static_cast<uint32_t>(pages_.root()[kBlocks].page_count),
                           .size_class = kWholePage};
    BytesAt(page);
    return page;
  };
  if (size_class == kWholePage) return new_page();

  const auto room = [&] { return free_.rest.empty() ? 0 : kPageBodyBytes - free_.rest.offset; };
  const auto cut = [&](uint8_t cut_class) {
    const ListAddress slot{free_.rest.page, free_.rest.offset, cut_class};
    free_.rest.offset += kSlotBytes[cut_class];
    return slot;
  };
  if (room() < kSlotBytes[size_class]) {
    while (room() >= kSlotBytes.front()) Free(cut(SizeClassFor(room() + 1) - 1));
    free_.rest = new_page();
  }
  return cut(size_class);
}

void Writer::Free(ListAddress address) {
  address.height = 0;
  Store(BytesAt(address), std::exchange(free_.slots[address.size_class], address));
}

}  // namespace nexus::adjacency

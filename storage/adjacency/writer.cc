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
  static constexpr std::array<char, kPageBodyBytes> kNoLists{};
  if (DirectoryPage(node) < pages_.root()[FileId::kAdjacencyDirectory].page_count) return;
  pages_.Extend(FileId::kAdjacencyDirectory, DirectoryPage(node) + 1, kNoLists.data());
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
    const char* const block = BytesAt(address);
    if (EditedBlock edited; entries.size() == 1 && edited.Insert(block, entries[0])) {
      return StoreEdited(address, edited, out);
    }
    const std::vector<Entry> old = BlockView(block).Entries();
    std::vector<Entry> merged;
    merged.reserve(old.size() + entries.size());
    std::ranges::merge(old, entries, std::back_inserter(merged));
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
    EditedBlock edited;
    return edited.Remove(BytesAt(address), entry) ? StoreEdited(address, edited, out)
                                                  : Free(address);
  }

  const Children old = ReadChildren(address);
  const auto after = std::ranges::upper_bound(old, entry, {}, &Child::low);
  NEXUS_ASSERT(after != old.begin());
  Children children(old.begin(), after - 1);
  RemoveBelow((after - 1)->address, entry, children);
  children.insert(children.end(), after, old.end());
  StoreChildren(address, children, out);
}

void Writer::StoreEdited(ListAddress old, const EditedBlock& edited, Children& out) {
  const ListAddress address = Reallocate(old, edited.bytes().size());
  char* const block = BytesAt(address);
  edited.bytes().copy(block, edited.bytes().size());
  out.push_back({BlockView(block).FirstEntry(), address, edited.entry_count()});
}

void Writer::StoreEntries(ListAddress old, std::span<const Entry> entries, Children& out) {
  if (entries.empty()) return Free(old);
  size_t parts = DivideRoundingUp(entries.size(), kMaxBlockEntries);
  if (parts == 1) {
    const BlockEncoder block(entries);
    if (block.size_bytes() <= kMaxSlotBytes) {
      const ListAddress address = Reallocate(old, block.size_bytes());
      block.Write(BytesAt(address));
      return out.push_back({entries.front(), address, entries.size()});
    }
    parts = 2;
  }
  if (!old.empty()) Free(old);
  for (; parts > 0; --parts) {
    const size_t size = entries.size() / parts;
    StoreEntries({}, entries.first(size), out);
    entries = entries.subspan(size);
  }
}

void Writer::StoreChildren(ListAddress old, std::span<const Child> children, Children& out) {
  if (children.empty()) return Free(old);
  for (size_t pages = DivideRoundingUp(children.size(), kMaxChildren); pages > 0; --pages) {
    const std::span<const Child> part = children.first(children.size() / pages);
    children = children.subspan(part.size());
    Child parent{part.front().low, Reallocate(std::exchange(old, {}), InnerNodeBytes(part.size()))};
    parent.address.height = part.front().address.height + 1;
    for (const Child& child : part) parent.entry_count += child.entry_count;
    char* inner_node = BytesAt(parent.address);
    Store<uint64_t>(inner_node, part.size());
    std::memcpy(inner_node + InnerNodeBytes(0), part.data(), part.size_bytes());
    out.push_back(parent);
  }
}

Writer::Children Writer::ReadChildren(ListAddress address) const {
  const PageGuard page(pages_.root()[kBlocks], address.page);
  const char* inner_node = page.body() + address.offset;
  Children children(ChildCount(inner_node));
  for (size_t i = 0; i < children.size(); ++i) children[i] = ChildAt(inner_node, i);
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

ListAddress Writer::Reallocate(ListAddress old, size_t bytes) {
  if (old.empty()) return Allocate(SizeClassFor(bytes));
  // A slot is kept until it is outgrown, or a quarter of it would do.
  const size_t room = kSlotBytes[old.size_class];
  if (bytes <= room && bytes > room / 4) return old;
  Free(old);
  // What has changed once is likely to again, and each move leaves a free slot behind.
  return Allocate(SizeClassFor(std::min(bytes + bytes / 4 + 8, kMaxSlotBytes)));
}

ListAddress Writer::Allocate(uint8_t size_class) {
  if (!free_.slots[size_class].empty()) return TakeFreeSlot(size_class);
  if (free_.rest_bytes >= kSlotBytes[size_class]) return CutFromRest(size_class);

  while (free_.rest_bytes >= kSlotBytes.front()) {
    Free(CutFromRest(SizeClassFor(free_.rest_bytes + 1) - 1));
  }
  // The file grows only when no free slot is large enough.
  const auto larger = std::find_if_not(free_.slots.begin() + size_class, free_.slots.end(),
                                       std::mem_fn(&ListAddress::empty));
  if (larger != free_.slots.end()) {
    free_.rest = TakeFreeSlot(larger->size_class);
    free_.rest_bytes = kSlotBytes[free_.rest.size_class];
  } else {
    free_.rest = {.page = static_cast<uint32_t>(pages_.root()[kBlocks].page_count)};
    free_.rest_bytes = kMaxSlotBytes;
    BytesAt(free_.rest);
  }
  return CutFromRest(size_class);
}

ListAddress Writer::TakeFreeSlot(uint8_t size_class) {
  ListAddress& first = free_.slots[size_class];
  return std::exchange(first, Load<ListAddress>(BytesAt(first)));
}

ListAddress Writer::CutFromRest(uint8_t size_class) {
  const ListAddress slot{free_.rest.page, free_.rest.offset, size_class};
  free_.rest.offset += kSlotBytes[size_class];
  free_.rest_bytes -= kSlotBytes[size_class];
  return slot;
}

void Writer::Free(ListAddress address) {
  address.height = 0;
  Store(BytesAt(address), std::exchange(free_.slots[address.size_class], address));
}

}  // namespace nexus::adjacency

#include "storage/adjacency/check.h"

namespace nexus::adjacency {
namespace {

constexpr uint64_t kPlacesPerPage = kPageBytes / kSlotBytes.front();
constexpr uint8_t kMaxHeight = 8;

}  // namespace

Checker::Checker(const PageRoot& root)
    : root_(root),
      blocks_(root[FileId::kAdjacencyBlocks]),
      claimed_(blocks_.page_count * kPlacesPerPage) {}

void Checker::CheckList(NodeId node, absl::FunctionRef<void(const Entry&)> visit) {
  least_ = {};
  if (const ListAddress list = FindList(root_, node); !list.empty()) CheckTree(list, visit);
}

void Checker::CheckUnused(const FreeSpace& free, uint64_t node_slots) {
  for (size_t size_class = 0; size_class < free.slots.size(); ++size_class) {
    for (ListAddress slot = free.slots[size_class]; !slot.empty();) {
      Claim(slot);
      if (slot.size_class != size_class || slot.height != 0)
        Fail(slot, "is in the wrong free list");
      slot = Load<ListAddress>(PageGuard(blocks_, slot.page).body() + slot.offset);
    }
  }
  if (free.rest.page >= blocks_.page_count || free.rest.offset + free.rest_bytes > kMaxSlotBytes)
    Fail(free.rest, "does not exist");

  const FileTable& directory = root_[FileId::kAdjacencyDirectory];
  bool fits = directory.page_count == 1 + DivideRoundingUp(node_slots, kAddressesPerPage);
  for (uint64_t node = node_slots; fits && node % kAddressesPerPage != 0; ++node) {
    fits = FindList(root_, NodeId{node}) == ListAddress{};
  }
  if (!fits) {
    throw Error(ErrorCode::kDataDamaged, "{} is damaged: it does not end where the nodes do.",
                directory.file->path().string());
  }
}

uint64_t Checker::CheckTree(ListAddress address, absl::FunctionRef<void(const Entry&)> visit) {
  Claim(address);
  if (address.height == 0) return CheckBlock(address, visit);
  const PageGuard page(blocks_, address.page);
  const char* inner_node = page.body() + address.offset;
  const size_t count = ChildCount(inner_node);
  if (count == 0 || count > kMaxChildren || InnerNodeBytes(count) > kSlotBytes[address.size_class])
    Fail(address, "has a wrong number of children");
  uint64_t total = 0;
  for (size_t i = 0; i < count; ++i) {
    const Child child = ChildAt(inner_node, i);
    if (child.address.height + 1 != address.height) Fail(address, "has a child of a wrong height");
    if (i > 0 && child.low < least_) Fail(address, "has children that overlap");
    least_ = std::max(least_, child.low);
    if (CheckTree(child.address, visit) != child.entry_count) Fail(address, "has a wrong count");
    total += child.entry_count;
  }
  return total;
}

uint64_t Checker::CheckBlock(ListAddress address, absl::FunctionRef<void(const Entry&)> visit) {
  const PageGuard page(blocks_, address.page);
  const char* bytes = page.body() + address.offset;
  const size_t room = kSlotBytes[address.size_class];
  if (kBlockHeaderBytes + Load<uint16_t>(bytes) > room) Fail(address, "is larger than its slot");
  size_t size = 0;
  BlockView(bytes).ForEachGroup(Selection::All(), [&](const GroupView& group) {
    if (group.size() == 0) Fail(address, "has an empty group");
    if (group.end_of_bytes() > bytes + room) Fail(address, "is larger than its slot");
    for (size_t i = 0; i < group.size(); ++i) {
      const Entry entry = group.EntryAt(i);
      if (entry < least_) Fail(address, "is out of order");
      least_ = {entry.group, entry.neighbor, entry.relationship + 1};
      visit(entry);
    }
    size += group.size();
  });
  if (size == 0) Fail(address, "is empty");
  return size;
}

void Checker::Claim(ListAddress address) {
  if (address.empty() || address.page >= blocks_.page_count ||
      address.size_class >= kSlotBytes.size() ||
      address.offset + kSlotBytes[address.size_class] > kMaxSlotBytes ||
      address.height > kMaxHeight) {
    Fail(address, "does not exist");
  }
  auto claimed = claimed_[address.page * kPlacesPerPage + address.offset / kSlotBytes.front()];
  if (claimed) Fail(address, "is used twice");
  claimed = true;
}

void Checker::Fail(ListAddress address, std::string_view why) const {
  throw Error(ErrorCode::kDataDamaged, "{}, page {} is damaged: the list at offset {} {}.",
              blocks_.file->path().string(), address.page, address.offset, why);
}

}  // namespace nexus::adjacency

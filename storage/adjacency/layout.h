// Where the adjacency index keeps its lists. Page 0 of both files is a stamp.
//
// adjacency.directory has a ListAddress for every node. In adjacency.blocks, a short list is one
// block. A longer one is a B+tree whose leaves are blocks, so a change costs the logarithm of the
// degree. Leaves are freed when empty, never merged. Each block or inner node lies in a slot, of
// one of a few sizes.
#pragma once

#include <array>

#include "storage/adjacency/block.h"
#include "storage/page/page_root.h"

namespace nexus::adjacency {

// Raise it with any change to the layout: files of another version are rebuilt.
inline constexpr uint32_t kVersion = 2;

// The part of a page's body that slots are cut from, and the size of the largest.
inline constexpr size_t kMaxSlotBytes = kPageBodyBytes - kBlockOverreadBytes;

// Each is 8 bytes, or up to an eighth, larger than the one before.
inline constexpr auto kSlotBytes = [] {
  std::array<uint16_t, 63> sizes{};
  size_t bytes = 16;
  for (uint16_t& size : sizes) {
    size = std::min(bytes, kMaxSlotBytes);
    bytes += std::max<size_t>(8, std::bit_floor(bytes) / 8);
  }
  return sizes;
}();
static_assert(kSlotBytes.back() == kMaxSlotBytes && kSlotBytes.end()[-2] < kMaxSlotBytes);

struct ListAddress {
  bool empty() const { return page == 0; }
  bool operator==(const ListAddress&) const = default;

  uint32_t page = 0;
  uint16_t offset = 0;  // Within the page's body.
  uint8_t size_class = 0;
  uint8_t height = 0;  // 0 for a block; else it is a tree's inner node, this far above them.
};
static_assert(sizeof(ListAddress) == 8);

inline constexpr uint64_t kAddressesPerPage = kPageBodyBytes / sizeof(ListAddress);

constexpr uint64_t DirectoryPage(NodeId node) { return 1 + Raw(node) / kAddressesPerPage; }
constexpr uint64_t DirectoryOffset(NodeId node) {
  return Raw(node) % kAddressesPerPage * sizeof(ListAddress);
}

[[gnu::always_inline]] inline ListAddress FindList(const PageRoot& root, NodeId node) {
  const FileTable& directory = root[FileId::kAdjacencyDirectory];
  if (DirectoryPage(node) >= directory.page_count) return {};
  return Load<ListAddress>(PageGuard(directory, DirectoryPage(node)).body() +
                           DirectoryOffset(node));
}

// An inner node is a u64 count and that many of these.
struct Child {
  Entry low;  // No entry below it is less; every entry below the previous child is.
  ListAddress address;
  uint64_t entry_count = 0;
};
static_assert(sizeof(Child) == 32);

constexpr size_t InnerNodeBytes(size_t children) { return 8 + children * sizeof(Child); }
inline constexpr size_t kMaxChildren = (kMaxSlotBytes - InnerNodeBytes(0)) / sizeof(Child);

inline size_t ChildCount(const char* inner_node) { return Load<uint64_t>(inner_node); }
inline Child ChildAt(const char* inner_node, size_t index) {
  return Load<Child>(inner_node + InnerNodeBytes(index));
}

// The unused room in adjacency.blocks. The catalog keeps it between runs.
struct FreeSpace {
  // A list for each size; a free slot starts with the address of the next.
  std::array<ListAddress, kSlotBytes.size()> slots;
  // The rest of the page, or of the free slot, that new slots are being cut from.
  ListAddress rest;
  uint64_t rest_bytes = 0;
};

}  // namespace nexus::adjacency

// Where the adjacency index keeps its lists. Page 0 of both files is a stamp.
//
// adjacency.directory has a ListAddress for every node. In adjacency.blocks, a list that fits a
// page is one block, in a slot of one of a few sizes. A longer one is a B+tree whose leaves are
// such blocks, so a change costs the logarithm of the degree. Leaves are freed when empty, never
// merged.
#pragma once

#include <array>

#include "storage/adjacency/block.h"
#include "storage/page/page_root.h"

namespace nexus::adjacency {

// Raise it with any change to the layout: files of another version are rebuilt.
inline constexpr uint32_t kVersion = 1;

inline constexpr auto kSlotBytes = std::to_array<uint16_t>(
    {32,  64,  96,  128,  160,  192,  224,  256,  320,  384,  448,           512,
     640, 768, 896, 1024, 1280, 1536, 1792, 2040, 2720, 4088, kPageBodyBytes});
inline constexpr uint8_t kWholePage = kSlotBytes.size() - 1;

struct ListAddress {
  bool empty() const { return page == 0; }
  bool operator==(const ListAddress&) const = default;

  uint32_t page = 0;
  uint16_t offset = 0;  // Within the page's body.
  uint8_t size_class = 0;
  uint8_t height = 0;  // 0 for a block; else the page is a tree's inner page, this far above them.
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

// An inner page is a u64 count and that many of these.
struct Child {
  Entry low;  // No entry below it is less; every entry below the previous child is.
  ListAddress address;
  uint64_t entry_count = 0;
};
static_assert(sizeof(Child) == 32);

inline constexpr size_t kMaxChildren = (kPageBodyBytes - 8) / sizeof(Child);

inline size_t ChildCount(const char* body) { return Load<uint64_t>(body); }
inline Child ChildAt(const char* body, size_t index) {
  return Load<Child>(body + 8 + index * sizeof(Child));
}

// The unused room in adjacency.blocks. The catalog keeps it between runs.
struct FreeSpace {
  // A list for each size; a free slot starts with the address of the next.
  std::array<ListAddress, kSlotBytes.size()> slots;
  // The rest of the page that new slots are being cut from.
  ListAddress rest;
};

}  // namespace nexus::adjacency

// The pages of indexes/range.trees, which holds B+trees of distinct byte strings. Page 0 is the
// stamp. A node's body is:
//
//   0  Header
//   8  a Slot for each cell, in ascending order of the cells
//      unused bytes
//      the cells, in any order: an entry in a leaf; else a separator and a u32 child
//
//  1. No entry below a child is less than its separator; every entry below the previous child is.
//     The first separator of a node means nothing.
//  2. No node is empty. Nodes are not merged: one that loses its last cell is freed.
//  3. Any other page is free. A page of the free list is a FreeHeader and the u32 numbers of more
//     free pages, which are not written when they are freed.
#pragma once

#include <string_view>

#include "base/bytes.h"
#include "base/prefetch.h"
#include "storage/page/page.h"

namespace nexus::btree {

inline constexpr FileId kFile = FileId::kRangeTrees;
inline constexpr size_t kMaxEntryBytes = 1024;

struct Header {
  uint16_t level = 0;  // 0 for a leaf.
  uint16_t count = 0;
  uint16_t cells_begin = kPageBodyBytes;
  uint16_t cell_bytes = 0;  // Without the holes that removed cells have left.
};

struct Slot {
  uint16_t offset;
  uint16_t size;  // Without the child.
};

struct FreeHeader {
  uint32_t next = 0;
  uint32_t count = 0;
};
static_assert(sizeof(Header) == 8 && sizeof(Slot) == 4 && sizeof(FreeHeader) == 8);

inline constexpr size_t kMaxListedPages = (kPageBodyBytes - sizeof(FreeHeader)) / sizeof(uint32_t);

constexpr size_t SlotOffset(size_t index) { return sizeof(Header) + index * sizeof(Slot); }
constexpr size_t ListedOffset(size_t index) {
  return sizeof(FreeHeader) + index * sizeof(uint32_t);
}
constexpr size_t ChildBytes(uint16_t level) { return level > 0 ? sizeof(uint32_t) : 0; }

// Most entries differ within eight bytes, which saves the call to memcmp.
inline bool Less(std::string_view left, std::string_view right) {
  if (left.size() >= 8 && right.size() >= 8) {
    const auto left_head = Load<uint64_t>(left.data());
    const auto right_head = Load<uint64_t>(right.data());
    if (left_head != right_head)
      return __builtin_bswap64(left_head) < __builtin_bswap64(right_head);
  }
  return left < right;
}

// Reads a node's body, which it does not own.
class Node {
 public:
  explicit Node(const char* body) : body_(body), header_(Load<Header>(body)) {}

  const Header& header() const { return header_; }
  bool is_leaf() const { return header_.level == 0; }
  uint32_t count() const { return header_.count; }

  Slot slot(size_t index) const { return Load<Slot>(body_ + SlotOffset(index)); }
  std::string_view text(size_t index) const {
    const Slot found = slot(index);
    return {body_ + found.offset, found.size};
  }
  uint32_t child(size_t index) const { return Load<uint32_t>(text(index).end()); }

  // In a leaf, the first entry that is not less than `bound`; else the child to look for it in.
  uint32_t Find(std::string_view bound) const {
    if (!is_leaf()) {
      return Partition(1, [&](std::string_view separator) { return !Less(bound, separator); }) - 1;
    }
    // A leaf is seldom in the processor's cache, and each step would wait for a slot first.
    PrefetchBytes(body_, SlotOffset(count()));
    return Partition(0, [&](std::string_view entry) { return Less(entry, bound); });
  }

 private:
  template <typename Predicate>
  uint32_t Partition(uint32_t low, Predicate is_before) const {
    for (uint32_t high = count(); low < high;) {
      const uint32_t middle = (low + high) / 2;
      __builtin_prefetch(text((low + middle) / 2).data());
      __builtin_prefetch(text((middle + high) / 2).data());
      if (is_before(text(middle))) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  const char* body_;
  Header header_;
};

}  // namespace nexus::btree

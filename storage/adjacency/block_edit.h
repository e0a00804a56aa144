#pragma once

#include "storage/adjacency/block.h"
#include "storage/page/page.h"

namespace nexus::adjacency {

// A copy of a block with one entry more or less. It is made by copying the bytes around that entry,
// which is far cheaper than decoding and encoding the rest.
class EditedBlock {
 public:
  // Returns false if the block must be encoded again: the entry does not fit its group's coding, or
  // the block may grow too large.
  bool Insert(const char* block, const Entry& entry);
  // The block must have the entry. Returns false if it has no other.
  bool Remove(const char* block, const Entry& entry);

  std::string_view bytes() const { return {bytes_.data(), size_bytes_}; }
  size_t entry_count() const { return entry_count_; }

 private:
  struct Position;

  static Position PositionOf(const char* block, const Entry& entry);
  void InsertGroup(const char* block, const Position& at, const Entry& entry);
  void Copy(const char* begin, const char* end);
  template <typename Number>
  void AddToNumberAt(ptrdiff_t offset, int64_t change);

  std::array<char, kPageBytes + kBlockOverreadBytes> bytes_;
  size_t size_bytes_ = 0;
  size_t entry_count_ = 0;
};

}  // namespace nexus::adjacency

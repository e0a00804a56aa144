#pragma once

#include "storage/btree/position.h"
#include "storage/page/page_writer.h"

namespace nexus::btree {

// Changes the trees of a draft.
class Writer {
 public:
  Writer(PageWriter& pages, Forest& forest) : pages_(pages), forest_(forest) {}

  void AddTree(uint32_t id);
  void RemoveTree(uint32_t id);
  // Moves in a tree that a fork has made, without copying its pages.
  void TakeTree(uint32_t id, Writer& fork);

  // The entry must be new. Ascending entries fill their pages, and need no search. Returns false
  // only if no other entry begins with the same `prefix_size` bytes.
  bool Insert(uint32_t tree_id, std::string_view entry, size_t prefix_size);
  // Throws kDataDamaged if the entry is not there.
  void Remove(uint32_t tree_id, std::string_view entry);

  // New nodes take free pages until this is called.
  void StopReusingPages() { reuses_pages_ = false; }

 private:
  struct Cell {
    std::string_view text;
    uint32_t child = 0;
  };

  // Puts the cell where the last step points, splitting nodes upwards as needed.
  void Place(Tree& tree, Steps& steps, Cell cell, bool is_append);
  // Moves the upper cells to a new node, which it returns with its separator.
  std::pair<std::string, uint32_t> Split(const Step& step, Cell cell, bool is_append);
  uint32_t NewNode(uint16_t level);
  uint32_t TakeSubtree(uint32_t page, Writer& fork);
  void Free(uint32_t page);
  void FreeSubtree(uint32_t page, uint16_t level);
  const FileTable& table() const { return pages_.root()[kFile]; }

  PageWriter& pages_;
  Forest& forest_;
  bool reuses_pages_ = true;
};

}  // namespace nexus::btree

#pragma once

#include "storage/adjacency/block_edit.h"
#include "storage/adjacency/layout.h"
#include "storage/page/page_writer.h"

namespace nexus::adjacency {

// Changes a draft's adjacency index.
class Writer {
 public:
  Writer(PageWriter& pages, FreeSpace& free) : pages_(pages), free_(free) {}

  // Extends the directory to this node.
  void Cover(NodeId node);

  // The entries are sorted, and new to the list.
  void Insert(NodeId node, std::span<const Entry> entries);
  void Remove(NodeId node, const Entry& entry);

 private:
  using Children = std::vector<Child>;

  // Each replaces a subtree with none or more of the same height, which it appends to `out`.
  void InsertBelow(ListAddress address, std::span<const Entry> entries, Children& out);
  void RemoveBelow(ListAddress address, const Entry& entry, Children& out);
  // Each stores a subtree's new content, in its old place if that fits.
  void StoreEdited(ListAddress old, const EditedBlock& edited, Children& out);
  void StoreEntries(ListAddress old, std::span<const Entry> entries, Children& out);
  void StoreChildren(ListAddress old, std::span<const Child> children, Children& out);

  Children ReadChildren(ListAddress address) const;
  // Makes one tree of `tops_`, and gives it to the node.
  void SetList(NodeId node, ListAddress old);

  char* BytesAt(ListAddress address);
  // A slot for this many bytes, which is the old one if that suits.
  ListAddress Reallocate(ListAddress old, size_t bytes);
  ListAddress Allocate(uint8_t size_class);
  ListAddress TakeFreeSlot(uint8_t size_class);
  ListAddress CutFromRest(uint8_t size_class);
  void Free(ListAddress address);

  PageWriter& pages_;
  FreeSpace& free_;
  Children tops_;
};

}  // namespace nexus::adjacency

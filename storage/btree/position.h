#pragma once

#include "storage/btree/forest.h"
#include "storage/btree/node.h"
#include "storage/page/page_root.h"

namespace nexus::btree {

struct Step {
  uint32_t page;
  uint32_t index;
  uint32_t count;  // Of the node's cells.
};
using Steps = absl::InlinedVector<Step, 6>;  // From the root down.

// A gap between two entries of a tree. It holds no page, and is valid until the tree changes.
class Position {
 public:
  // Goes before the first entry that is not less than `bound`.
  void Seek(const PageRoot& pages, const Tree& tree, std::string_view bound);

  // Moves past each entry for which visit(entry) is true, and stops at the first other.
  template <typename Visitor>
  void Walk(bool descending, Visitor&& visit) {
    for (; !steps_.empty(); EnterNextLeaf(descending)) {
      const PageGuard page(*table_, steps_.back().page);
      const Node leaf(page.body());
      uint32_t& index = steps_.back().index;
      for (; descending && index > 0; --index) {
        if (!visit(leaf.text(index - 1))) return;
      }
      for (; !descending && index < leaf.count(); ++index) {
        if (!visit(leaf.text(index))) return;
      }
    }
  }

  // About how many entries lie between this and a later position, neither of which has walked.
  double EstimateDistance(const Position& later) const;

 private:
  void EnterNextLeaf(bool descending);

  const FileTable* table_ = nullptr;
  Steps steps_;
};

}  // namespace nexus::btree

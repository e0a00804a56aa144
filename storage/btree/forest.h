// Where the trees of indexes/range.trees begin.
#pragma once

#include <absl/container/inlined_vector.h>

#include <cstdint>

#include "base/error.h"

namespace nexus::btree {

// Of the trees, and of the keys of every index in them. A file of another version is rebuilt.
inline constexpr uint32_t kVersion = 1;

struct Tree {
  uint32_t id = 0;
  uint32_t root = 0;  // 0 while it is empty.
  uint64_t entry_count = 0;
};

struct Forest {
  // The tree must exist.
  const Tree& operator[](uint32_t id) const {
    size_t i = 0;
    while (i < trees.size() && trees[i].id != id) ++i;
    NEXUS_ASSERT(i < trees.size());
    return trees[i];
  }
  Tree& operator[](uint32_t id) { return const_cast<Tree&>(std::as_const(*this)[id]); }

  absl::InlinedVector<Tree, 4> trees;
  uint32_t free_list = 0;  // Its first page, or 0.
};

}  // namespace nexus::btree

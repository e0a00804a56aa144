// Reads of the adjacency index. A node that does not exist has an empty list.
#pragma once

#include <absl/functional/function_ref.h>

#include "storage/index/adjacency/layout.h"

namespace nexus::adjacency {

// Visits in order, while `visit` returns true, the blocks that may have selected entries from
// `from`.
void ForEachBlock(const PageRoot& root, ListAddress list, const Selection& selection,
                  const Entry& from, absl::FunctionRef<bool(const BlockView&)> visit);

template <typename Visitor>
[[gnu::always_inline]] inline void ForEachNeighbor(const PageRoot& root, ListAddress list,
                                                   const Selection& selection, Visitor&& visit) {
  if (list.empty()) return;
  if (list.height == 0) [[likely]] {
    const PageGuard page(root[FileId::kAdjacencyBlocks], list.page);
    BlockView(page.body() + list.offset).ForEachNeighbor(selection, visit);
    return;
  }
  ForEachBlock(root, list, selection, Entry{}, [&](const BlockView& block) {
    block.ForEachNeighbor(selection, visit);
    return true;
  });
}

inline constexpr size_t kPrefetchNodes = 32;
using Lists = std::array<ListAddress, kPrefetchNodes>;

// Finds the lists of up to kPrefetchNodes nodes, and starts to bring them into the processor's
// cache. Returns how many.
size_t Prefetch(const PageRoot& root, std::span<const NodeId> nodes, Lists& lists);

// Reads from `from` on, and moves that past what it has read.
size_t ReadNeighbors(const PageRoot& root, NodeId node, const Selection& selection, Entry& from,
                     std::span<Neighbor> out);

// Calls visit(group, count), maybe several times a group, without reading a long list's every
// block.
void CountByGroup(const PageRoot& root, NodeId node, const Selection& selection,
                  absl::FunctionRef<void(Group, uint64_t)> visit);

}  // namespace nexus::adjacency

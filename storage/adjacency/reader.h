// Reads of the adjacency index. A node that does not exist has an empty list.
#pragma once

#include <absl/functional/function_ref.h>

#include "storage/adjacency/layout.h"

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

// Where ReadHops puts what it finds: for each relationship, the place of its node among those
// given, and then its other end and its id. Either of the last two may be null.
struct Hops {
  std::span<uint32_t> sources;
  NodeId* nodes = nullptr;
  RelId* relationships = nullptr;
};

// A new one is at the start.
struct HopPosition {
  uint32_t source = 0;
  Entry next;
};

// ReadNeighbors for many nodes in turn. It has ended when the position's source is past the last.
size_t ReadHops(const PageRoot& root, std::span<const NodeId> nodes, const Selection& selection,
                HopPosition& position, const Hops& out);

// Visits the relationships that lead to one neighbour, which it finds by bisection.
void ForEachRelationshipTo(const PageRoot& root, ListAddress list, const Selection& selection,
                           NodeId neighbor, absl::FunctionRef<void(RelId)> visit);

// Fills `out` with each node's count of selected entries.
void ReadDegrees(const PageRoot& root, std::span<const NodeId> nodes, const Selection& selection,
                 std::span<uint64_t> out);

// Calls visit(group, count), maybe several times a group, without reading a long list's every
// block.
void CountByGroup(const PageRoot& root, NodeId node, const Selection& selection,
                  absl::FunctionRef<void(Group, uint64_t)> visit);

}  // namespace nexus::adjacency

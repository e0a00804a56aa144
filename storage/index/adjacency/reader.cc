#include "storage/index/adjacency/reader.h"

namespace nexus::adjacency {
namespace {

constexpr Entry kEnd = {~Group{0}, ~uint32_t{0}, ~uint64_t{0}};

// Goes down a list's tree, past children that are unselected or that `skip(child, end)` deals with.
// A child's entries are all less than its `end`. Returns false once `visit` has.
template <typename Skip, typename Visitor>
bool Descend(const FileTable& blocks, ListAddress address, const Entry& end,
             const Selection& selection, const Skip& skip, const Visitor& visit) {
  const PageGuard page(blocks, address.page);
  if (address.height == 0) return visit(BlockView(page.body() + address.offset));
  const size_t count = ChildCount(page.body());
  for (size_t i = 0; i < count; ++i) {
    const Child child = ChildAt(page.body(), i);
    const Entry child_end = i + 1 < count ? ChildAt(page.body(), i + 1).low : end;
    if (!selection.Overlaps(child.low.group, child_end.group) || skip(child, child_end)) continue;
    if (!Descend(blocks, child.address, child_end, selection, skip, visit)) return false;
  }
  return true;
}

}  // namespace

void ForEachBlock(const PageRoot& root, ListAddress list, const Selection& selection,
                  const Entry& from, absl::FunctionRef<bool(const BlockView&)> visit) {
  if (list.empty()) return;
  const auto before_from = [&](const Child&, const Entry& end) { return end <= from; };
  Descend(root[FileId::kAdjacencyBlocks], list, kEnd, selection, before_from, visit);
}

size_t Prefetch(const PageRoot& root, std::span<const NodeId> nodes, Lists& lists) {
  // Two passes, so that the processor waits for all of a pass's cache misses at once.
  const size_t count = std::min(nodes.size(), lists.size());
  for (size_t i = 0; i < count; ++i) lists[i] = FindList(root, nodes[i]);
  for (const ListAddress& list : std::span(lists).first(count)) {
    if (list.empty()) continue;
    if (const char* body = root[FileId::kAdjacencyBlocks].BodyHint(list.page)) {
      __builtin_prefetch(body + list.offset);
      __builtin_prefetch(body + list.offset + 64);
    }
  }
  return count;
}

size_t ReadNeighbors(const PageRoot& root, NodeId node, const Selection& selection, Entry& from,
                     std::span<Neighbor> out) {
  size_t count = 0;
  const Entry start = from;
  ForEachBlock(root, FindList(root, node), selection, start, [&](const BlockView& block) {
    block.ForEachGroup([&](Group group, size_t begin, size_t end) {
      if (group < start.group || !selection.Contains(group)) return;
      for (size_t i = begin; i < end && count < out.size(); ++i) {
        const Entry entry = block.EntryAt(group, i);
        if (entry < start) continue;
        out[count++] = BlockView::ToNeighbor(entry);
        from = {entry.group, entry.neighbor, entry.relationship + 1};
      }
    });
    return count < out.size();
  });
  return count;
}

void CountByGroup(const PageRoot& root, NodeId node, const Selection& selection,
                  absl::FunctionRef<void(Group, uint64_t)> visit) {
  const ListAddress list = FindList(root, node);
  if (list.empty()) return;
  const auto count_if_one_group = [&](const Child& child, const Entry& end) {
    if (child.low.group == end.group) visit(end.group, child.entry_count);
    return child.low.group == end.group;
  };
  Descend(root[FileId::kAdjacencyBlocks], list, kEnd, selection, count_if_one_group,
          [&](const BlockView& block) {
            block.ForEachGroup([&](Group group, size_t begin, size_t end) {
              if (selection.Contains(group)) visit(group, end - begin);
            });
            return true;
          });
}

}  // namespace nexus::adjacency

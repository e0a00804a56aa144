#include "storage/adjacency/reader.h"
#include "base/prefetch.h"

namespace nexus::adjacency {
namespace {

constexpr size_t kListBytesToPrefetch = 5 * kCacheLineBytes;
constexpr size_t kUsualHeaderBytes = kBlockHeaderBytes + 6 * kGroupHeaderBytes;
constexpr Entry kEnd = {~Group{0}, ~uint32_t{0}, ~uint64_t{0}};

// Goes down a list's tree, past children that are unselected or that `skip(child, end)` deals with.
// A child's entries are all less than its `end`. Returns false once `visit` has.
template <typename Skip, typename Visitor>
bool Descend(const FileTable& blocks, ListAddress address, const Entry& end,
             const Selection& selection, const Skip& skip, const Visitor& visit) {
  const PageGuard page(blocks, address.page);
  const char* bytes = page.body() + address.offset;
  if (address.height == 0) return visit(BlockView(bytes));
  const size_t count = ChildCount(bytes);
  for (size_t i = 0; i < count; ++i) {
    const Child child = ChildAt(bytes, i);
    const Entry child_end = i + 1 < count ? ChildAt(bytes, i + 1).low : end;
    if (!selection.Overlaps(child.low.group, child_end.group) || skip(child, child_end)) continue;
    if (!Descend(blocks, child.address, child_end, selection, skip, visit)) return false;
  }
  return true;
}

size_t PrefetchStarts(const PageRoot& root, std::span<const NodeId> nodes, Lists& lists,
                      size_t bytes) {
  // Two passes, so that the processor waits for all of a pass's cache misses at once.
  const size_t count = std::min(nodes.size(), lists.size());
  for (size_t i = 0; i < count; ++i) lists[i] = FindList(root, nodes[i]);
  for (const ListAddress& list : std::span(lists).first(count)) {
    if (list.empty()) continue;
    const char* body = root[FileId::kAdjacencyBlocks].BodyHint(list.page);
    if (body == nullptr) continue;
    const size_t end = list.offset + std::min<size_t>(kSlotBytes[list.size_class], bytes);
    PrefetchBytes(body + list.offset, end - list.offset);
    __builtin_prefetch(body + end - 1);
  }
  return count;
}

// The first index from `begin` up to `end` that `is_before` is false for.
template <typename Predicate>
size_t Bisect(size_t begin, size_t end, const Predicate& is_before) {
  while (begin < end) {
    const size_t middle = (begin + end) / 2;
    if (is_before(middle)) {
      begin = middle + 1;
    } else {
      end = middle;
    }
  }
  return begin;
}

// Calls copy(group, begin, end) for the block's selected entries from `next` on, until `count`,
// which `copy` raises, reaches `limit`. Returns whether all did fit. If not, `next` is the first
// left out.
bool CopyBlock(const BlockView& block, const Selection& selection, Entry& next, const size_t& count,
               size_t limit, const auto& copy) {
  const Entry start = next;
  const bool resumes = start != Entry{};
  bool fits = true;
  block.ForEachGroup(selection, [&](const GroupView& group) {
    if (!fits) return;
    size_t begin = 0;
    size_t end = group.size();
    if (resumes) [[unlikely]] {
      begin = Bisect(begin, end, [&](size_t i) { return group.EntryAt(i) < start; });
    }
    if (const size_t room = limit - count; end - begin > room) [[unlikely]] {
      end = begin + room;
      next = group.EntryAt(end);
      fits = false;
    }
    copy(group, begin, end);
  });
  return fits;
}

template <bool kWantsNodes, bool kWantsRelationships>
[[gnu::flatten, gnu::noinline]] size_t ReadHopsOf(const PageRoot& root,
                                                  std::span<const NodeId> nodes,
                                                  const Selection selection, HopPosition& position,
                                                  const Hops out) {
  size_t count = 0;
  const auto copy = [&](const GroupView& group, size_t begin, size_t end) {
    const uint32_t source = position.source;
    size_t at = count;
    for (size_t i = begin; i < end; ++i, ++at) {
      out.sources[at] = source;
      if constexpr (kWantsNodes) out.nodes[at] = NodeId{group.NeighborAt(i)};
      if constexpr (kWantsRelationships) out.relationships[at] = RelId{group.RelationshipAt(i)};
    }
    count = at;
  };
  const auto copy_block = [&](const BlockView& block) {
    return CopyBlock(block, selection, position.next, count, out.sources.size(), copy);
  };
  for (Lists lists; position.source < nodes.size();) {
    const size_t found = Prefetch(root, nodes.subspan(position.source), lists);
    for (const ListAddress& list : std::span(lists).first(found)) {
      bool fits = true;
      if (list.height > 0) [[unlikely]] {
        ForEachBlock(root, list, selection, Entry(position.next),
                     [&](const BlockView& block) { return fits = copy_block(block); });
      } else if (!list.empty()) {
        const PageGuard page(root[FileId::kAdjacencyBlocks], list.page);
        fits = copy_block(BlockView(page.body() + list.offset));
      }
      if (!fits) return count;
      position = {position.source + 1};
    }
  }
  return count;
}

}  // namespace

void ForEachBlock(const PageRoot& root, ListAddress list, const Selection& selection,
                  const Entry& from, absl::FunctionRef<bool(const BlockView&)> visit) {
  if (list.empty()) return;
  const auto before_from = [&](const Child&, const Entry& end) { return end <= from; };
  Descend(root[FileId::kAdjacencyBlocks], list, kEnd, selection, before_from, visit);
}

size_t Prefetch(const PageRoot& root, std::span<const NodeId> nodes, Lists& lists) {
  return PrefetchStarts(root, nodes, lists, kListBytesToPrefetch);
}

size_t ReadNeighbors(const PageRoot& root, NodeId node, const Selection& selection, Entry& from,
                     std::span<Neighbor> out) {
  size_t count = 0;
  bool fits = true;
  ForEachBlock(root, FindList(root, node), selection, Entry(from), [&](const BlockView& block) {
    return fits = CopyBlock(block, selection, from, count, out.size(),
                            [&](const GroupView& group, size_t begin, size_t end) {
                              for (size_t i = begin; i < end; ++i)
                                out[count++] = group.ToNeighbor(i);
                            });
  });
  if (fits) from = kEnd;
  return count;
}

size_t ReadHops(const PageRoot& root, std::span<const NodeId> nodes, const Selection& selection,
                HopPosition& position, const Hops& out) {
  constexpr std::array kReaders{ReadHopsOf<false, false>, ReadHopsOf<false, true>,
                                ReadHopsOf<true, false>, ReadHopsOf<true, true>};
  const size_t wanted = (out.nodes != nullptr ? 2 : 0) + (out.relationships != nullptr ? 1 : 0);
  return kReaders[wanted](root, nodes, selection, position, out);
}

void ForEachRelationshipTo(const PageRoot& root, ListAddress list, const Selection& selection,
                           NodeId neighbor, absl::FunctionRef<void(RelId)> visit) {
  if (list.empty()) return;
  const uint64_t wanted = Raw(neighbor);
  const auto lacks_it = [&](const Child& child, const Entry& end) {
    return child.low.group == end.group && (wanted < child.low.neighbor || wanted > end.neighbor);
  };
  const auto search = [&](const BlockView& block) {
    block.ForEachGroup(selection, [&](const GroupView& group) {
      size_t at = Bisect(0, group.size(), [&](size_t i) { return group.NeighborAt(i) < wanted; });
      for (; at < group.size() && group.NeighborAt(at) == wanted; ++at) {
        visit(RelId{group.RelationshipAt(at)});
      }
    });
    return true;
  };
  Descend(root[FileId::kAdjacencyBlocks], list, kEnd, selection, lacks_it, search);
}

void ReadDegrees(const PageRoot& root, std::span<const NodeId> nodes, const Selection& selection,
                 std::span<uint64_t> out) {
  Lists lists;
  for (size_t i = 0; i < nodes.size(); ++i) {
    if (i % lists.size() == 0) PrefetchStarts(root, nodes.subspan(i), lists, kUsualHeaderBytes);
    const ListAddress list = lists[i % lists.size()];
    uint64_t degree = 0;
    if (list.height > 0) [[unlikely]] {
      CountByGroup(root, nodes[i], selection, [&](Group, uint64_t count) { degree += count; });
    } else if (!list.empty()) {
      const PageGuard page(root[FileId::kAdjacencyBlocks], list.page);
      BlockView(page.body() + list.offset).ForEachGroup(selection, [&](const GroupView& group) {
        degree += group.size();
      });
    }
    out[i] = degree;
  }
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
            block.ForEachGroup(selection,
                               [&](const GroupView& group) { visit(group.group(), group.size()); });
            return true;
          });
}

}  // namespace nexus::adjacency

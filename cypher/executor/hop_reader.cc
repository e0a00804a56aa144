#include "cypher/executor/hop_reader.h"

namespace nexus::cypher {

void HopReader::Prepare(size_t node_count) {
  // A query that reads fewer lists than this does not lock the cache.
  constexpr uint64_t kMinNodesForCache = 8;
  types_ = run_.FilterOf(type_names_, type_ids_);
  node_count_ += node_count;
  if (node_count_ < kMinNodesForCache || run_.view().is_restricted()) return;
  const std::optional<column::ColumnId> column = Segment::ColumnOf(direction_, types_);
  if (!column) return segments_.reset();
  if (!segments_ || column != column_) segments_.emplace(run_.context, column_ = *column);
  segments_->Refresh();
}

void HopReader::Prepare(std::span<const NodeId> nodes, Reads reads) {
  constexpr size_t kMinNodes = 8;
  constexpr uint64_t kMaxStride = 8;
  Prepare(nodes.size());
  // The processor foresees a scan by itself.
  if (!segments_ || nodes.size() < kMinNodes ||
      Raw(nodes.back()) - Raw(nodes.front()) < kMaxStride * nodes.size())
    return;
  for (const NodeId node : nodes) {
    if (const Segment* segment = segments_->Known(Raw(node))) segment->PrefetchOffsets(Raw(node));
  }
  if (reads == Reads::kDegrees) return;
  for (const NodeId node : nodes) {
    const Segment* segment = segments_->Known(Raw(node));
    if (segment == nullptr) continue;
    const Segment::List list = segment->ListOf(Raw(node));
    __builtin_prefetch(list.neighbors);
    if (reads == Reads::kRelationships) __builtin_prefetch(list.relationships());
  }
}

void HopReader::NoteStoredNeighbors(size_t count) {
  constexpr size_t kNeighborsPerMiss = 8;
  if (segments_) segments_->reader().AddMisses(count / kNeighborsPerMiss);
}

size_t HopReader::ReadCached(std::span<const NodeId> nodes, Position& position,
                             const adjacency::Hops& out, size_t count) {
  constexpr size_t kAtOnce = Segment::kSpareEntries;
  const size_t capacity = out.sources.size();
  uint32_t* const sources = out.sources.data();
  NodeId* const neighbors = out.nodes;
  RelId* const relationships = out.relationships;
  uint32_t source = position.source;
  size_t offset = position.offset;
  for (; source < nodes.size() && count < capacity; ++source, offset = 0) {
    const Segment* segment = SegmentOf(nodes[source]);
    if (segment == nullptr) break;
    const Segment::List list = segment->ListOf(Raw(nodes[source]));
    const auto copy = [&, ids = list.relationships() + offset,
                       ends = list.neighbors + offset](size_t size) {
      for (size_t i = 0; i < size; ++i) sources[count + i] = source;
      if (neighbors != nullptr) {
        for (size_t i = 0; i < size; ++i) neighbors[count + i] = NodeId{ends[i]};
      }
      if (relationships != nullptr) {
        for (size_t i = 0; i < size; ++i) relationships[count + i] = RelId{ids[i]};
      }
    };
    const size_t left = list.size - offset;
    // Copying past the end of a short list saves a branch on its length.
    if (left <= kAtOnce && count + kAtOnce <= capacity) {
      copy(kAtOnce);
      count += left;
      continue;
    }
    const size_t size = std::min(left, capacity - count);
    copy(size);
    count += size;
    offset += size;
    if (size < left) break;
  }
  position = {source, static_cast<uint32_t>(offset)};
  return count;
}

size_t HopReader::ReadStored(std::span<const NodeId> nodes, Position& position,
                             const adjacency::Hops& out, size_t count) {
  adjacency::HopPosition stored{position.source, position.next};
  const size_t read = run_.view().ReadHops(
      nodes.first(position.stored_end), direction_, types_, stored,
      {out.sources.subspan(count), out.nodes != nullptr ? out.nodes + count : nullptr,
       out.relationships != nullptr ? out.relationships + count : nullptr});
  position.source = stored.source;
  position.next = stored.next;
  NoteStoredNeighbors(read);
  return count + read;
}

size_t HopReader::Read(std::span<const NodeId> nodes, Position& position,
                       const adjacency::Hops& out) {
  size_t count = 0;
  while (position.source < nodes.size() && count < out.sources.size()) {
    if (position.source >= position.stored_end) {
      uint32_t end = position.source;
      while (end < nodes.size() && SegmentOf(nodes[end]) == nullptr) ++end;
      // A list that was begun in the cache is still there.
      NEXUS_ASSERT(position.offset == 0 || end == position.source);
      position.stored_end = end;
    }
    count = position.source < position.stored_end ? ReadStored(nodes, position, out, count)
                                                  : ReadCached(nodes, position, out, count);
  }
  return count;
}

void HopReader::ReadDegrees(std::span<const NodeId> nodes, std::span<uint64_t> out) {
  for (size_t row = 0; row < nodes.size();) {
    if (const Segment* segment = SegmentOf(nodes[row])) {
      out[row] = segment->ListOf(Raw(nodes[row])).size;
      ++row;
      continue;
    }
    size_t end = row + 1;
    while (end < nodes.size() && SegmentOf(nodes[end]) == nullptr) ++end;
    run_.view().ReadDegrees(nodes.subspan(row, end - row), direction_, types_,
                            out.subspan(row, end - row));
    row = end;
  }
}

NeighborList HopReader::StoredListOf(NodeId node) {
  stored_nodes_.clear();
  stored_ids_.clear();
  run_.view().ForEachNeighbor(node, direction_, types_, [&](const Neighbor& neighbor) {
    stored_nodes_.push_back(static_cast<uint32_t>(neighbor.node));
    stored_ids_.push_back(neighbor.relationship);
  });
  NoteStoredNeighbors(stored_nodes_.size());
  return {stored_nodes_, nullptr, stored_ids_.data()};
}

}  // namespace nexus::cypher

#pragma once

#include "cypher/executor/execution.h"
#include "cypher/executor/segment_table.h"
#include "storage/column/adjacency_segment.h"

namespace nexus::cypher {

// One node's neighbours, and the relationship that leads to each.
struct NeighborList {
  RelId relationship(size_t position) const {
    return cached_ids != nullptr ? RelId{cached_ids[position]} : stored_ids[position];
  }

  std::span<const uint32_t> nodes;
  const uint32_t* cached_ids = nullptr;
  const RelId* stored_ids = nullptr;
};

// Reads the relationships of some types in one direction: from the column cache where it has the
// segment, and otherwise from the adjacency index. Both give them in the same order.
class HopReader {
 public:
  using Segment = column::AdjacencySegment;

  // Each includes those before it.
  enum class Reads : uint8_t { kDegrees, kNeighbors, kRelationships };

  // A new one is at the start.
  struct Position {
    uint32_t source = 0;
    uint32_t offset = 0;      // Within a cached list.
    uint32_t stored_end = 0;  // The nodes before this one are read from the store.
    adjacency::Entry next;    // Within a stored list.
  };

  HopReader(const std::vector<NameRef>& types, Direction direction, Execution& run)
      : run_(run), type_names_(types), direction_(direction) {}

  // Call it before reading about so many nodes, whenever the query may have written.
  void Prepare(size_t node_count);
  // Likewise, and prefetches that much of their cached lists.
  void Prepare(std::span<const NodeId> nodes, Reads reads);

  // Null if the node's list is not cached.
  const Segment* SegmentOf(NodeId node) { return segments_ ? segments_->Find(Raw(node)) : nullptr; }

  // As GraphView::ReadHops.
  size_t Read(std::span<const NodeId> nodes, Position& position, const adjacency::Hops& out);
  void ReadDegrees(std::span<const NodeId> nodes, std::span<uint64_t> out);
  uint64_t Degree(NodeId node) {
    const Segment* segment = SegmentOf(node);
    return segment != nullptr ? segment->ListOf(Raw(node)).size
                              : run_.view().Degree(node, direction_, types_);
  }

  // Valid until the next call.
  NeighborList ListOf(NodeId node) {
    const Segment* segment = SegmentOf(node);
    if (segment == nullptr) return StoredListOf(node);
    const Segment::List list = segment->ListOf(Raw(node));
    return {{list.neighbors, list.size}, list.relationships()};
  }

  // Calls found(relationship) for each.
  void ForEachRelationship(NodeId from, NodeId to, const auto& found) {
    if (const Segment* segment = SegmentOf(from)) {
      return segment->ForEachRelationship(Raw(from), static_cast<uint32_t>(to), found);
    }
    ForEachStoredRelationship(from, to, found);
  }
  void ForEachStoredRelationship(NodeId from, NodeId to, const auto& found) {
    run_.view().ForEachRelationship(from, to, direction_, types_, found);
  }

 private:
  // Each returns the new count of rows in `out`.
  size_t ReadCached(std::span<const NodeId> nodes, Position& position, const adjacency::Hops& out,
                    size_t count);
  size_t ReadStored(std::span<const NodeId> nodes, Position& position, const adjacency::Hops& out,
                    size_t count);
  NeighborList StoredListOf(NodeId node);
  void NoteStoredNeighbors(size_t count);

  Execution& run_;
  const std::vector<NameRef>& type_names_;
  const Direction direction_;
  std::vector<TypeId> type_ids_;
  TypeFilter types_ = TypeFilter::Any();
  uint64_t node_count_ = 0;
  column::ColumnId column_;
  std::optional<SegmentTable<Segment>> segments_;
  Buffer<uint32_t> stored_nodes_;
  Buffer<RelId> stored_ids_;
};

}  // namespace nexus::cypher

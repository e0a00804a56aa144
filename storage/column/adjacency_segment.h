#pragma once

#include <vector>

#include "base/value/entities.h"
#include "storage/column/segment.h"
#include "storage/index/entity_reader.h"

namespace nexus::column {

// Each node's relationships of some types in one direction, in compressed sparse row (CSR) form.
// They are in the order of the adjacency index.
class AdjacencySegment final : public Segment {
 public:
  // So many entries may be read from any position in a list, even past its end.
  static constexpr size_t kSpareEntries = 4;

  struct List {
    const uint32_t* relationships() const { return neighbors + to_relationships; }

    const uint32_t* neighbors = nullptr;
    uint32_t size = 0;
    uint32_t to_relationships = 0;
  };

  // Empty if the filter names no type, or too many.
  static std::optional<ColumnId> ColumnOf(Direction direction, TypeFilter filter);

  // It has no values if they are very many, or if a relationship's id needs more than 32 bits.
  AdjacencySegment(const EntityReader& graph, ColumnId column, uint64_t number, Stamp stamp);

  List ListOf(uint64_t id) const {
    const uint64_t place = id % kSegmentIds;
    const uint32_t begin = OffsetAt(place);
    return {entries_.data() + begin, OffsetAt(place + 1) - begin, size_};
  }

  // Of all its lists together.
  uint32_t size() const { return size_; }
  // Prefetches what ListOf reads.
  [[gnu::always_inline]] void PrefetchOffsets(uint64_t id) const {
    __builtin_prefetch(offsets_.data() + id % kSegmentIds * offset_bytes_);
  }
  // Every neighbour's id is within these. The lowest is above the highest if there is none.
  uint32_t lowest_neighbor() const { return lowest_; }
  uint32_t highest_neighbor() const { return highest_; }

  uint64_t size_bytes() const override;

 private:
  uint32_t OffsetAt(uint64_t place) const {
    return Load<uint32_t>(offsets_.data() + place * offset_bytes_) & offset_mask_;
  }
  void Copy(const PageRoot& root, ColumnId column, uint64_t number);

  std::vector<char> offsets_;
  std::vector<uint32_t> entries_;  // The neighbours, then the relationships, then the spare ones.
  uint32_t offset_bytes_ = 0;
  uint32_t offset_mask_ = 0;
  uint32_t size_ = 0;
  uint32_t lowest_ = UINT32_MAX;
  uint32_t highest_ = 0;
};

}  // namespace nexus::column

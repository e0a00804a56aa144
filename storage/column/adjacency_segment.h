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

  // A longer list is searched by bisection.
  static constexpr size_t kMaxScannedList = 96;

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

  // Calls found(relationship) for each in the node's list that leads to that neighbour, in order.
  void ForEachRelationship(uint64_t id, uint32_t neighbor, const auto& found) const {
    const List list = ListOf(id);
    const uint32_t* at = list.neighbors;
    const uint32_t* const end = at + list.size;
    if (list.size <= kMaxScannedList) {
      uint32_t matches = 0;
      uint32_t positions = 0;  // Their sum, which vector instructions can find.
      uint32_t i = 0;
      for (const uint32_t other : std::span(at, end)) {
        const uint32_t mask = other == neighbor ? UINT32_MAX : 0;
        matches -= mask;
        positions += i++ & mask;
      }
      if (matches == 1) at += positions;
      for (; matches > 0; --matches, ++at) {
        while (*at != neighbor) ++at;
        found(RelId{at[size_]});
      }
      return;
    }
    const auto begin = static_cast<uint32_t>(at - entries_.data());
    for (const uint32_t* run = LowerBound(run_ends_.data(), run_ends_.size(), begin + 1); at < end;
         ++run) {
      const uint32_t* const run_end = entries_.data() + *run;
      for (at = LowerBound(at, run_end - at, neighbor); at < run_end && *at == neighbor; ++at) {
        found(RelId{at[size_]});
      }
      at = run_end;
    }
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
  // Of at least one value. Unlike std::lower_bound, it has no branch to mispredict.
  static const uint32_t* LowerBound(const uint32_t* values, size_t count, uint32_t wanted) {
    for (; count > 1; count -= count / 2) {
      values += count / 2 * static_cast<size_t>(values[count / 2 - 1] < wanted);
    }
    return values + static_cast<size_t>(*values < wanted);
  }

  uint32_t OffsetAt(uint64_t place) const {
    return Load<uint32_t>(offsets_.data() + place * offset_bytes_) & offset_mask_;
  }
  void Copy(const PageRoot& root, ColumnId column, uint64_t number);
  void FindRuns();

  std::vector<char> offsets_;
  std::vector<uint32_t> entries_;  // The neighbours, then the relationships, then the spare ones.
  // A list is sorted within each type and side. These are the ends of such runs in the long lists.
  std::vector<uint32_t> run_ends_;
  uint32_t offset_bytes_ = 0;
  uint32_t offset_mask_ = 0;
  uint32_t size_ = 0;
  uint32_t lowest_ = UINT32_MAX;
  uint32_t highest_ = 0;
};

}  // namespace nexus::column

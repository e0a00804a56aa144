#include "storage/column/adjacency_segment.h"

#include <bit>
#include <numeric>

#include "storage/adjacency/reader.h"

namespace nexus::column {
namespace {

// A copy cannot be cancelled, so it must not take long.
constexpr uint64_t kMaxEntries = uint64_t{4} << 20;

}  // namespace

std::optional<ColumnId> AdjacencySegment::ColumnOf(Direction direction, TypeFilter filter) {
  using enum ColumnId::Content;
  const std::span<const TypeId> types = filter.types();
  std::array names{kNoName, kNoName, kNoName, kNoName};
  if (!filter.is_any() && (types.empty() || types.size() > names.size())) return std::nullopt;
  std::ranges::transform(types, names.begin(), [](TypeId type) { return Raw(type); });
  if (types.size() > 1) std::ranges::sort(names);
  return ColumnId{direction == Direction::kBoth       ? kBothDirections
                  : direction == Direction::kOutgoing ? kOutgoing
                                                      : kIncoming,
                  names[0],
                  {names[1], names[2], names[3]}};
}

AdjacencySegment::AdjacencySegment(const EntityReader& graph, ColumnId column, uint64_t number,
                                   Stamp stamp)
    : Segment(stamp) {
  try {
    Copy(graph.pages, column, number);
  } catch (const Error& error) {
    // Damage must fail only the reads that need the damaged page, and those will meet it again.
    if (error.code() != ErrorCode::kDataDamaged) throw;
  }
}

void AdjacencySegment::Copy(const PageRoot& root, ColumnId column, uint64_t number) {
  using enum ColumnId::Content;
  std::vector<TypeId> types{TypeId{column.name}};
  for (const uint32_t type : column.more_types) {
    if (type != kNoName) types.push_back(TypeId{type});
  }
  const adjacency::Selection selection(
      column.content == kBothDirections ? Direction::kBoth
      : column.content == kOutgoing     ? Direction::kOutgoing
                                        : Direction::kIncoming,
      column.name == kNoName ? TypeFilter::Any() : TypeFilter::Of(types));
  std::vector<NodeId> nodes(kSegmentIds);
  for (uint64_t place = 0; place < kSegmentIds; ++place) {
    nodes[place] = NodeId{number * kSegmentIds + place};
  }
  std::vector<uint64_t> ends(kSegmentIds);
  adjacency::ReadDegrees(root, nodes, selection, ends);
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  if (ends.back() > kMaxEntries) return;
  size_ = static_cast<uint32_t>(ends.back());

  std::vector<uint32_t> entries(2 * size_t{size_} + kSpareEntries);
  constexpr size_t kAtOnce = 512;
  std::array<uint32_t, kAtOnce> sources;
  std::array<NodeId, kAtOnce> neighbors;
  std::array<RelId, kAtOnce> relationships;
  adjacency::HopPosition position;
  for (size_t next = 0; next < size_;) {
    const size_t count = adjacency::ReadHops(root, nodes, selection, position,
                                             {sources, neighbors.data(), relationships.data()});
    if (count == 0 || next + count > size_) return;
    for (size_t i = 0; i < count; ++i, ++next) {
      if (Raw(relationships[i]) > UINT32_MAX) return;
      entries[next] = static_cast<uint32_t>(neighbors[i]);
      entries[size_ + next] = static_cast<uint32_t>(relationships[i]);
      lowest_ = std::min(lowest_, entries[next]);
      highest_ = std::max(highest_, entries[next]);
    }
  }
  entries_ = std::move(entries);

  offset_bytes_ = static_cast<uint32_t>(DivideRoundingUp(std::bit_width(size_), 8));
  offset_mask_ = (uint32_t{1} << 8 * offset_bytes_) - 1;
  offsets_.resize(kSegmentIds * offset_bytes_ + sizeof(uint32_t));
  // Each store's high zeros fall on offsets that are yet to be written.
  for (uint64_t place = 1; place <= kSegmentIds; ++place) {
    Store(offsets_.data() + place * offset_bytes_, static_cast<uint32_t>(ends[place - 1]));
  }
  FindRuns();
  has_values_ = true;
}

void AdjacencySegment::FindRuns() {
  for (uint64_t place = 0; place < kSegmentIds; ++place) {
    const uint32_t begin = OffsetAt(place);
    const uint32_t end = OffsetAt(place + 1);
    if (end - begin <= kMaxScannedList) continue;
    for (uint32_t next = begin + 1; next < end; ++next) {
      if (entries_[next] < entries_[next - 1]) run_ends_.push_back(next);
    }
    run_ends_.push_back(end);
  }
}

uint64_t AdjacencySegment::size_bytes() const {
  return sizeof(*this) + offsets_.capacity() +
         (entries_.capacity() + run_ends_.capacity()) * sizeof(uint32_t);
}

}  // namespace nexus::column

#include "storage/column/property_segment.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <bit>

#include "base/time/calendar.h"
#include "storage/column/stored_run.h"

namespace nexus::column {
namespace {

constexpr size_t kMaxTextBytes = 256 * kSegmentIds;

bool IsMoment(ValueType type) {
  return type == ValueType::kDateTime || type == ValueType::kLocalDateTime;
}

bool IsCopied(const PropertyRecord& record) {
  if (record.type == ValueType::kString || IsMoment(record.type)) {
    return (record.flags & kCompressedFlag) == 0;
  }
  return !record.is_indirect() && record.type != ValueType::kUnsigned;
}

}  // namespace

// Of an entity that has a value.
struct PropertySegment::Cell {
  uint64_t place;
  uint64_t word;
};

PropertySegment::PropertySegment(const EntityReader& graph, ColumnId column, uint64_t number,
                                 Stamp stamp)
    : Segment(stamp) {
  const PageRoot& root = graph.pages;
  const EntityKind entity =
      column.stamped() == Stamped::kNodes ? EntityKind::kNode : EntityKind::kRelationship;
  std::vector<Cell> cells;
  cells.reserve(kSegmentIds);
  try {
    if (!ReadCells(root, entity, KeyId{column.name}, number, cells)) return;
    has_values_ = type_ == ValueType::kString ? NumberTexts(root, cells)
                  : IsMoment(type_)           ? NumberMoments(root, cells)
                                              : NumberWords(cells);
    if (has_values_) Pack(cells);
  } catch (const Error& error) {
    // Damage must fail only the reads that need the damaged page, and those will meet it again.
    if (error.code() != ErrorCode::kDataDamaged) throw;
  }
}

uint64_t PropertySegment::size_bytes() const {
  return sizeof(*this) + code_bytes_.capacity() + text_ends_.capacity() * sizeof(uint32_t) +
         texts_.capacity();
}

bool PropertySegment::ReadCells(const PageRoot& root, EntityKind entity, KeyId key, uint64_t number,
                                std::vector<Cell>& cells) {
  const StoredRun run(root, entity, number * kSegmentIds, kSegmentIds);
  for (uint64_t place = 0; place < run.size(); ++place) {
    const std::optional<PropertyRecord> found = run.Find(place, key);
    if (!found || found->type == ValueType::kNull) continue;
    if (cells.empty()) type_ = found->type;
    if (found->type != type_ || !IsCopied(*found)) return false;
    cells.push_back({place, found->value});
  }
  return true;
}

bool PropertySegment::NumberWords(std::vector<Cell>& cells) {
  int64_t least = INT64_MAX;
  for (const Cell& cell : cells) least = std::min(least, static_cast<int64_t>(cell.word));
  codes_.base = static_cast<uint64_t>(least) - 1;
  for (Cell& cell : cells) cell.word -= codes_.base;
  return std::ranges::count(cells, uint64_t{0}, &Cell::word) == 0;
}

bool PropertySegment::NumberMoments(const PageRoot& root, std::vector<Cell>& cells) {
  constexpr int64_t kMaxSeconds = INT64_MAX / calendar::kNanosPerSecond - 1;
  for (Cell& cell : cells) {
    const Value value = ReadValue(root, {.type = type_, .value = cell.word});
    const auto* local = value.If<LocalDateTime>();
    const DateTime time =
        local != nullptr ? DateTime{local->seconds, local->nanos} : *value.If<DateTime>();
    if (&cell == cells.data()) offset_seconds_ = time.offset_seconds;
    if (!time.zone.empty() || time.offset_seconds != offset_seconds_ ||
        time.seconds < -kMaxSeconds || time.seconds > kMaxSeconds || time.nanos < 0 ||
        time.nanos >= calendar::kNanosPerSecond) {
      return false;
    }
    cell.word = time.seconds * calendar::kNanosPerSecond + time.nanos;
  }
  return NumberWords(cells);
}

bool PropertySegment::NumberTexts(const PageRoot& root, std::vector<Cell>& cells) {
  // Equal short strings mostly share a record, so its offset stands for the text.
  absl::flat_hash_map<uint64_t, uint32_t> codes(kSegmentIds);
  std::vector<uint32_t> ends{0};
  std::string texts;
  bool fits = true;
  const auto make_room = [&](size_t size) -> std::span<char> {
    fits = texts.size() + size <= kMaxTextBytes;
    if (fits) texts.resize(texts.size() + size);
    return std::span(texts).subspan(ends.back());
  };
  for (Cell& cell : cells) {
    const auto [entry, is_new] = codes.emplace(cell.word, ends.size());
    if (is_new) {
      CopyString(root, cell.word, make_room);
      if (!fits) return false;
      ends.push_back(texts.size());
    }
    cell.word = entry->second;
  }
  // As copies, they take no more room than they need.
  text_ends_ = ends;
  texts_ = texts;
  return true;
}

void PropertySegment::Pack(const std::vector<Cell>& cells) {
  uint64_t bits = 0;
  for (const Cell& cell : cells) bits |= cell.word;
  const uint64_t width = DivideRoundingUp(std::bit_width(bits), 8);
  code_bytes_.resize(kSegmentIds * width + sizeof(uint64_t));
  // The cells ascend, so each store's high zeros fall on codes that are yet to be written.
  for (const Cell& cell : cells) Store(code_bytes_.data() + cell.place * width, cell.word);
  codes_ = {code_bytes_.data(), width, width == 8 ? ~uint64_t{0} : (uint64_t{1} << 8 * width) - 1,
            codes_.base};
}

}  // namespace nexus::column

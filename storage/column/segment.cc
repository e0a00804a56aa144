#include "storage/column/segment.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <bit>

#include "storage/column/stored_run.h"

namespace nexus::column {
namespace {

constexpr size_t kMaxTextBytes = 64 * kSegmentIds;

bool IsCopied(const PropertyRecord& record) {
  if (record.type == ValueType::kString) return (record.flags & kCompressedFlag) == 0;
  return !record.is_indirect() && record.type != ValueType::kUnsigned;
}

}  // namespace

// Of an entity that has a value.
struct Segment::Cell {
  uint64_t place;
  uint64_t word;
};

Segment::Segment(const PageRoot& root, EntityKind entity, KeyId key, uint64_t number, Stamp stamp)
    : stamp_(stamp) {
  std::vector<Cell> cells;
  cells.reserve(kSegmentIds);
  try {
    if (ReadCells(root, entity, key, number, cells) &&
        (type_ == ValueType::kString ? NumberTexts(root, cells) : NumberWords(cells))) {
      Pack(cells);
    }
  } catch (const Error& error) {
    // Damage must fail only the reads that need the damaged page, and those will meet it again.
    if (error.code() != ErrorCode::kDataDamaged) throw;
  }
}

uint64_t Segment::size_bytes() const {
  return sizeof(*this) + code_bytes_.capacity() + text_ends_.capacity() * sizeof(uint32_t) +
         texts_.capacity();
}

bool Segment::ReadCells(const PageRoot& root, EntityKind entity, KeyId key, uint64_t number,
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

bool Segment::NumberWords(std::vector<Cell>& cells) {
  int64_t least = INT64_MAX;
  for (const Cell& cell : cells) least = std::min(least, static_cast<int64_t>(cell.word));
  codes_.base = static_cast<uint64_t>(least) - 1;
  for (Cell& cell : cells) cell.word -= codes_.base;
  return std::ranges::count(cells, uint64_t{0}, &Cell::word) == 0;
}

bool Segment::NumberTexts(const PageRoot& root, std::vector<Cell>& cells) {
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

void Segment::Pack(const std::vector<Cell>& cells) {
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

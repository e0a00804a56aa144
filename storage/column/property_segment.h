// One property of kSegmentIds consecutive entities, copied side by side.
//
// Each entity has a code of as few bytes as the segment needs; 0 means that it has no value. A
// value that is one word is its code plus a base. A string's code is its place in a dictionary.
// The word of a date and time is its nanoseconds since 1970, and the segment has their one offset.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.h"
#include "base/value/value.h"
#include "storage/column/segment.h"
#include "storage/index/entity_reader.h"

namespace nexus::column {

// A segment's codes. Small, so that a loop can keep a copy in registers.
struct Codes {
  const char* AddressOf(uint64_t id) const { return first + id % kSegmentIds * bytes_each; }
  uint64_t Of(uint64_t id) const { return Load<uint64_t>(AddressOf(id)) & mask; }
  // For a code other than 0: the value, as in a property record.
  uint64_t Word(uint64_t code) const { return base + code; }

  const char* first = nullptr;
  uint64_t bytes_each = 0;
  uint64_t mask = 0;
  uint64_t base = 0;
};

// It has no values where they are of several types, of a type that is not copied, or long.
class PropertySegment final : public Segment {
 public:
  static ColumnId ColumnOf(EntityKind entity, KeyId key) {
    using enum ColumnId::Content;
    return {entity == EntityKind::kNode ? kNodeProperty : kRelationshipProperty, Raw(key)};
  }

  PropertySegment(const EntityReader& graph, ColumnId column, uint64_t number, Stamp stamp);

  // kNull, kBool, kInt, kFloat, kDate, kLocalTime, kLocalDateTime, kDateTime or kString.
  ValueType type() const { return type_; }
  int32_t offset_seconds() const { return offset_seconds_; }

  const Codes& codes() const { return codes_; }
  // For a code other than 0.
  std::string_view Text(uint64_t code) const {
    return {texts_.data() + text_ends_[code - 1], text_ends_[code] - text_ends_[code - 1]};
  }

  // For any code. The second reads what the first has prefetched.
  [[gnu::always_inline]] void PrefetchBounds(uint64_t code) const {
    __builtin_prefetch(&text_ends_[code]);
  }
  [[gnu::always_inline]] void PrefetchText(uint64_t code) const {
    __builtin_prefetch(texts_.data() + text_ends_[code - (code > 0 ? 1 : 0)]);
    __builtin_prefetch(texts_.data() + text_ends_[code]);
  }
  uint64_t size_bytes() const override;

 private:
  struct Cell;

  bool ReadCells(const PageRoot& root, EntityKind entity, KeyId key, uint64_t number,
                 std::vector<Cell>& cells);
  // Each turns the cells' words into codes, if it can.
  bool NumberWords(std::vector<Cell>& cells);
  bool NumberMoments(const PageRoot& root, std::vector<Cell>& cells);
  bool NumberTexts(const PageRoot& root, std::vector<Cell>& cells);
  void Pack(const std::vector<Cell>& cells);

  Codes codes_;
  ValueType type_ = ValueType::kNull;
  int32_t offset_seconds_ = 0;
  std::vector<char> code_bytes_;
  std::vector<uint32_t> text_ends_;
  std::string texts_;
};

}  // namespace nexus::column

// One property of kSegmentIds consecutive entities, copied side by side.
//
// Each entity has a code of as few bytes as the segment needs; 0 means that it has no value. A
// value that is one word is its code plus a base. A string's code is its place in a dictionary.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.h"
#include "base/value/value.h"
#include "storage/column/stamps.h"
#include "storage/page/page_root.h"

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

// Immutable.
class Segment {
 public:
  Segment(const PageRoot& root, EntityKind entity, KeyId key, uint64_t number, Stamp stamp);
  Segment(const Segment&) = delete;
  Segment& operator=(const Segment&) = delete;

  Stamp stamp() const { return stamp_; }
  // False where the values are of several types, of a type that is not copied, or long.
  bool has_values() const { return codes_.first != nullptr; }
  // kNull, kBool, kInt, kFloat, kDate, kLocalTime or kString.
  ValueType type() const { return type_; }

  const Codes& codes() const { return codes_; }
  // For a code other than 0.
  std::string_view Text(uint64_t code) const {
    return {texts_.data() + text_ends_[code - 1], text_ends_[code] - text_ends_[code - 1]};
  }

  uint64_t size_bytes() const;

 private:
  struct Cell;

  bool ReadCells(const PageRoot& root, EntityKind entity, KeyId key, uint64_t number,
                 std::vector<Cell>& cells);
  // Each turns the cells' words into codes, if it can.
  bool NumberWords(std::vector<Cell>& cells);
  bool NumberTexts(const PageRoot& root, std::vector<Cell>& cells);
  void Pack(const std::vector<Cell>& cells);

  Stamp stamp_;
  Codes codes_;
  ValueType type_ = ValueType::kNull;
  std::vector<char> code_bytes_;
  std::vector<uint32_t> text_ends_;
  std::string texts_;
};

}  // namespace nexus::column

#pragma once

#include <cstdint>

#include "base/value/value.h"
#include "nexus/v1/import.pb.h"
#include "server/grpc/import/key.h"

namespace nexus::rpc {

// Reads a column's cells, in ascending order of rows.
class ColumnReader {
 public:
  // Throws kInvalidArgument if the column does not fit a batch of this many rows.
  ColumnReader(const v1::Column& column, uint32_t row_count);

  const std::string& name() const { return column_.name(); }

  Key KeyAt(uint32_t row);

  // Returns false for no value or null. It reuses the memory of a string in `out`.
  bool ReadValue(uint32_t row, Value& out);

 private:
  enum class Kind : uint8_t { kInts, kFloats, kStrings, kValues };
  static constexpr int kNoValue = -1;

  int IndexOf(uint32_t row) {
    if (column_.rows().empty()) return size_ == 0 ? kNoValue : static_cast<int>(row);
    while (position_ < size_ && column_.rows(position_) < row) ++position_;
    return position_ < size_ && column_.rows(position_) == row ? position_ : kNoValue;
  }

  const v1::Column& column_;
  Kind kind_ = Kind::kInts;
  int size_ = 0;
  int position_ = 0;
};

}  // namespace nexus::rpc

#include "server/grpc/import/column_reader.h"

#include <algorithm>
#include <functional>

#include "base/error.h"
#include "proto/value_codec.h"

namespace nexus::rpc {
namespace {

Key KeyOf(const v1::Value& value) {
  switch (value.kind_case()) {
    case v1::Value::kIntValue:
      return Key::Of(value.int_value());
    case v1::Value::kUintValue:
      return Key::Of(value.uint_value());
    case v1::Value::kStringValue:
      return Key::Of(value.string_value());
    case v1::Value::kNullValue:
    case v1::Value::KIND_NOT_SET:
      return {Key::Kind::kAbsent};
    default:
      return {Key::Kind::kUnusable};
  }
}

}  // namespace

ColumnReader::ColumnReader(const v1::Column& column, uint32_t row_count) : column_(column) {
  const auto refuse = [&](std::string_view fault) {
    throw Error(ErrorCode::kInvalidArgument, "The column {} {}.", Quoted(column.name()), fault);
  };
  for (const auto& [kind, size] :
       {std::pair(Kind::kInts, column.ints_size()), std::pair(Kind::kFloats, column.floats_size()),
        std::pair(Kind::kStrings, column.strings_size()),
        std::pair(Kind::kValues, column.values_size())}) {
    if (size == 0) continue;
    if (size_ != 0) refuse("fills more than one list of values");
    kind_ = kind;
    size_ = size;
  }
  const auto& rows = column.rows();
  const uint32_t expected = rows.empty() ? row_count : static_cast<uint32_t>(rows.size());
  if (static_cast<uint32_t>(size_) != expected && !(rows.empty() && size_ == 0)) {
    refuse(fmt::format("has {} values for {} rows", size_, expected));
  }
  if (std::adjacent_find(rows.begin(), rows.end(), std::greater_equal()) != rows.end()) {
    refuse("lists its rows out of order");
  }
  if (!rows.empty() && *rows.rbegin() >= row_count) {
    refuse(fmt::format("lists row {}, in a batch of {} rows", *rows.rbegin(), row_count));
  }
}

Key ColumnReader::KeyAt(uint32_t row) {
  const int index = IndexOf(row);
  if (index == kNoValue) return {Key::Kind::kAbsent};
  if (kind_ == Kind::kInts) return Key::Of(column_.ints(index));
  if (kind_ == Kind::kStrings) return Key::Of(column_.strings(index));
  if (kind_ == Kind::kValues) return KeyOf(column_.values(index));
  return {Key::Kind::kUnusable};
}

bool ColumnReader::ReadValue(uint32_t row, Value& out) {
  const int index = IndexOf(row);
  if (index == kNoValue) return false;
  switch (kind_) {
    case Kind::kInts:
      out.emplace<int64_t>(column_.ints(index));
      break;
    case Kind::kFloats:
      out.emplace<double>(column_.floats(index));
      break;
    case Kind::kStrings:
      static_cast<ValueVariant&>(out) = column_.strings(index);
      break;
    case Kind::kValues:
      out = proto::DecodeValue(column_.values(index));
      break;
  }
  return out.type() != ValueType::kNull;
}

}  // namespace nexus::rpc

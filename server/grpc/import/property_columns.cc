#include "server/grpc/import/property_columns.h"

namespace nexus::rpc {

void PropertyColumns::AddColumn(const v1::Column& column, std::string_view key) {
  Name& name = names_.try_emplace(key, Name{PendingName<KeyId>(key)}).first->second;
  sources_.push_back({ColumnReader(column, row_count_), name});
  properties_.emplace_back();
}

void PropertyColumns::Read(uint32_t row) {
  row_names_.clear();
  for (auto& [reader, name] : sources_) {
    Value& value = properties_[row_names_.size()].value;
    try {
      if (!reader.ReadValue(row, value)) continue;
      if (value.type() != ValueType::kInt && value.type() != ValueType::kFloat) {
        CheckValue(value, limits_);
      }
    } catch (const Error& error) {
      throw RowError::From(error, reader.name());
    }
    if (name.last_row == row) {
      if (value == properties_[name.slot].value) continue;
      throw RowError{ErrorCode::kInvalidArgument, reader.name(),
                     "the row has two values for the property " + Quoted(name.key.text())};
    }
    name.key.Check(limits_);
    name.last_row = row;
    name.slot = row_names_.size();
    row_names_.push_back(&name);
  }
}

std::span<const Property> PropertyColumns::Intern(const ImportWriter& writer) {
  for (size_t i = 0; i < row_names_.size(); ++i)
    properties_[i].key = row_names_[i]->key.Intern(writer);
  return std::span(properties_).first(row_names_.size());
}

}  // namespace nexus::rpc

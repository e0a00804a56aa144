#include "client/cli/import/row_batch.h"

#include "base/bad_input.h"

namespace nexus::cli {
namespace {

// Debian's Abseil has a string_view of its own.
absl::string_view ForLookup(std::string_view text) { return {text.data(), text.size()}; }

}  // namespace

ColumnBuilder& RowBatch::Property(std::string_view key) {
  ColumnBuilder*& builder = properties_[ForLookup(key)];
  if (builder == nullptr) builder = &AddColumn(*parts_.properties->Add(), key);
  return *builder;
}

void RowBatch::ForgetProperties() {
  for (size_t i = 0; i < properties_.size(); ++i) columns_.pop_back();
  properties_.clear();
  parts_.properties->Clear();
}

ColumnBuilder& RowBatch::AddColumn(v1::Column& column, std::string_view heading) {
  column.set_name(std::string(heading));
  return columns_.emplace_back(column, position_);
}

bool RowBatch::JoinGroup(std::string_view signature) {
  const auto [group, is_new] = groups_.try_emplace(ForLookup(signature), groups_.size());
  parts_.group_indexes->Add(group->second);
  if (is_new) position_.bytes += signature.size();
  return is_new;
}

void RowBatch::NoteLine(uint64_t line) {
  v1::RowSource& source = *parts_.source;
  if (position_.row == 0) return source.set_first_line(first_line_ = line);
  for (uint32_t row = source.lines_size(); row < position_.row; ++row) {
    source.add_lines(source.first_line() + row);
  }
  source.add_lines(line);
  first_line_ = 0;
}

void RowBatch::DropRow() {
  for (ColumnBuilder& column : columns_) column.DropRow();
  if (static_cast<uint32_t>(parts_.group_indexes->size()) > position_.row) {
    parts_.group_indexes->RemoveLast();
  }
}

void RowBatch::Flush(client::ImportStream& stream, const std::string& name) {
  if (position_.row == 0) return;
  for (ColumnBuilder& column : columns_) column.Finish();
  parts_.source->set_name(name);
  Send(stream, position_.row);
  for (ColumnBuilder& column : columns_) column.Clear();
  parts_.source->Clear();
  parts_.group_indexes->Clear();
  groups_.clear();
  position_ = {};
  first_line_ = 0;
}

NodeBatch::NodeBatch(const Shape& shape)
    : keys_(&AddColumn(*rows_.mutable_keys(), shape.key_heading)) {
  Bind({rows_.mutable_source(), rows_.mutable_properties(), rows_.mutable_label_set_indexes()});
  rows_.mutable_labels()->Add(shape.labels.begin(), shape.labels.end());
  rows_.set_key_space(shape.key_space);
  rows_.set_key_property(shape.key_property);
}

void NodeBatch::SetLabels(std::span<const std::string_view> labels) {
  signature_.clear();
  for (const std::string_view label : labels) signature_.append(label) += '\xFF';  // Not UTF-8.
  if (!JoinGroup(signature_)) return;
  v1::LabelSet& set = *rows_.add_label_sets();
  for (const std::string_view label : labels) set.add_labels()->assign(label);
}

void NodeBatch::Send(client::ImportStream& stream, uint32_t row_count) {
  rows_.set_row_count(row_count);
  stream.Add(rows_);
  rows_.clear_label_sets();
}

RelationshipBatch::RelationshipBatch(const Shape& shape)
    : default_type_(shape.type),
      start_keys_(&AddColumn(*rows_.mutable_start_keys(), shape.start_heading)),
      end_keys_(&AddColumn(*rows_.mutable_end_keys(), shape.end_heading)) {
  Bind({rows_.mutable_source(), rows_.mutable_properties(), rows_.mutable_type_indexes()});
  rows_.set_start_key_space(shape.start_space);
  rows_.set_end_key_space(shape.end_space);
}

void RelationshipBatch::SetType(std::string_view type) {
  if (type.empty()) type = default_type_;
  if (type.empty()) throw BadInput("the relationship has no type.");
  if (JoinGroup(type)) rows_.add_types()->assign(type);
}

void RelationshipBatch::Send(client::ImportStream& stream, uint32_t row_count) {
  if (rows_.types().empty()) rows_.add_types(default_type_);
  rows_.set_row_count(row_count);
  stream.Add(rows_);
  rows_.clear_types();
}

}  // namespace nexus::cli

// Gathers rows into the columnar messages of an import.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <string_view>

#include "client/cli/import/column_builder.h"
#include "client/cpp/import_stream.h"

namespace nexus::cli {

// What nodes and relationships share. A row is its values, then EndRow or DropRow.
class RowBatch {
 public:
  RowBatch(const RowBatch&) = delete;
  virtual ~RowBatch() = default;

  // The reference is valid until ForgetProperties.
  ColumnBuilder& Property(std::string_view key);
  // Only for an empty batch.
  void ForgetProperties();

  void EndRow(uint64_t line) {
    if (line != first_line_ + position_.row) NoteLine(line);
    ++position_.row;
    position_.bytes += kRowBytes;
  }
  void DropRow();

  bool full() const { return position_.bytes >= kBatchBytes; }
  // For rows that choose their own properties, which are forgotten after each batch.
  bool full_or_wide() const { return full() || properties_.size() > kMaxColumns; }
  // Sends the rows, if there are any, as coming from the file `name`.
  void Flush(client::ImportStream& stream, const std::string& name);

 protected:
  // Where a NodeRows or RelationshipRows keeps what they have in common.
  struct Parts {
    v1::RowSource* source;
    google::protobuf::RepeatedPtrField<v1::Column>* properties;
    google::protobuf::RepeatedField<uint32_t>* group_indexes;
  };

  RowBatch() = default;
  void Bind(Parts parts) { parts_ = parts; }

  ColumnBuilder& AddColumn(v1::Column& column, std::string_view heading);

  // Puts the row in the group (of labels, or of one type) that `signature` stands for. Returns true
  // if the batch does not list that group yet. It is called for all of a batch's rows or for none.
  bool JoinGroup(std::string_view signature);

 private:
  static constexpr size_t kBatchBytes = size_t{1} << 20;
  static constexpr size_t kMaxColumns = 256;
  static constexpr size_t kRowBytes = 4;

  // For a batch's first row, and for every row after a gap in the lines.
  void NoteLine(uint64_t line);

  // Sends the message, and forgets its groups.
  virtual void Send(client::ImportStream& stream, uint32_t row_count) = 0;

  Parts parts_{};
  BatchPosition position_;
  uint64_t first_line_ = 0;            // 0 unless the rows are on consecutive lines.
  std::deque<ColumnBuilder> columns_;  // The keys, then the properties.
  absl::flat_hash_map<std::string, ColumnBuilder*> properties_;
  absl::flat_hash_map<std::string, uint32_t> groups_;
};

class NodeBatch final : public RowBatch {
 public:
  struct Shape {
    std::span<const std::string> labels;
    std::string key_space;
    std::string key_heading;
    std::string key_property;  // Empty if the key is not stored.
  };

  explicit NodeBatch(const Shape& shape);

  ColumnBuilder& keys() { return *keys_; }
  // Besides those of the shape.
  void SetLabels(std::span<const std::string_view> labels);

 private:
  void Send(client::ImportStream& stream, uint32_t row_count) override;

  v1::NodeRows rows_;
  ColumnBuilder* keys_;
  std::string signature_;
};

class RelationshipBatch final : public RowBatch {
 public:
  struct Shape {
    std::string type;  // Of every row, unless SetType is called for every row.
    std::string start_space;
    std::string start_heading;
    std::string end_space;
    std::string end_heading;
  };

  explicit RelationshipBatch(const Shape& shape);

  ColumnBuilder& start_keys() { return *start_keys_; }
  ColumnBuilder& end_keys() { return *end_keys_; }
  // Empty for the shape's type. Throws BadInput if that is empty too.
  void SetType(std::string_view type);

 private:
  void Send(client::ImportStream& stream, uint32_t row_count) override;

  v1::RelationshipRows rows_;
  std::string default_type_;
  ColumnBuilder* start_keys_;
  ColumnBuilder* end_keys_;
};

}  // namespace nexus::cli

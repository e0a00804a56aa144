#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "nexus/v1/import.pb.h"
#include "server/grpc/import/import_writer.h"
#include "server/grpc/import/key_spaces.h"
#include "server/grpc/import/row_error.h"

namespace nexus::rpc {

// What the batches of one import share.
struct ImportState {
  const ImportWriter writer;
  const Limits& limits;
  const Cancellation& cancellation;
  KeySpaces key_spaces;
  bool skip_bad_rows;
  bool skip_duplicate_nodes;
  bool skip_bad_relationships;
  bool has_advised = false;
  std::vector<v1::KeyBinding> new_bindings;
  v1::ImportSummary summary;
};

// The rows of one message, which must outlive it, on their way into the database.
class RowBatch {
 public:
  // Each throws kInvalidArgument if the parts of the message do not fit each other.
  static std::unique_ptr<RowBatch> Open(const v1::NodeRows& rows, ImportState& state);
  static std::unique_ptr<RowBatch> Open(const v1::RelationshipRows& rows, ImportState& state);

  virtual ~RowBatch() = default;

  bool done() const { return next_row_ == row_count_; }

  // Adds a bounded number of rows. A bad one is listed in `skipped`, or thrown as an Error.
  void Step(v1::SkippedRows& skipped);

 protected:
  static constexpr uint32_t kStepRows = 64;

  RowBatch(uint32_t row_count, const v1::RowSource& source, ImportState& state);

  // Comes before the rows from `begin` to `end`, at most kStepRows, are added. Row `r` may keep
  // what this finds at index `r % kStepRows`.
  virtual void Prepare(uint32_t begin, uint32_t end) = 0;
  // Throws RowError before it changes anything.
  virtual void AddRow(uint32_t row) = 0;

  // `indexes` must be empty, or hold for each row a number below `size`.
  void CheckIndexes(std::string_view field,
                    const google::protobuf::RepeatedField<uint32_t>& indexes, int size) const;
  static RowError UnusableKey(const Key& key, const std::string& column);

  ImportState& state_;

 private:
  void Reject(uint32_t row, const RowError& error, v1::SkippedRows& skipped);

  const v1::RowSource& source_;
  uint32_t row_count_;
  uint32_t next_row_ = 0;
};

}  // namespace nexus::rpc

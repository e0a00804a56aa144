#include "server/grpc/import/row_batch.h"

#include <algorithm>

#include "proto/error_codec.h"

namespace nexus::rpc {
namespace {

// Every skipped row repeats its source and column, and a step's worth must fit in a message.
std::string Shortened(const std::string& name) {
  constexpr size_t kMaxBytes = 1024;
  return name.size() <= kMaxBytes ? name : Quoted(name);
}

}  // namespace

RowBatch::RowBatch(uint32_t row_count, const v1::RowSource& source, ImportState& state)
    : state_(state), source_(source), row_count_(row_count) {
  if (!source.lines().empty() && static_cast<uint32_t>(source.lines_size()) != row_count) {
    throw Error(ErrorCode::kInvalidArgument, "The source has {} lines for {} rows.",
                source.lines_size(), row_count);
  }
}

void RowBatch::Step(v1::SkippedRows& skipped) {
  state_.cancellation.Check();
  const uint32_t end = next_row_ + std::min(kStepRows, row_count_ - next_row_);
  Prepare(next_row_, end);
  for (; next_row_ < end; ++next_row_) {
    try {
      AddRow(next_row_);
    } catch (const RowError& error) {
      Reject(next_row_, error, skipped);
    }
  }
}

void RowBatch::Reject(uint32_t row, const RowError& error, v1::SkippedRows& skipped) {
  const uint64_t line =
      source_.lines().empty() ? source_.first_line() + row : source_.lines(static_cast<int>(row));
  const bool advise = !error.advice.empty() && !std::exchange(state_.has_advised, true);
  if (!state_.skip_bad_rows && !error.is_skipped) {
    throw Error(error.code, "{} {}{}: {}. Nothing was imported.{}",
                source_.name().empty() ? "Line" : Shortened(source_.name()) + ", line", line,
                error.column.empty() ? "" : ", column " + Quoted(error.column), error.cause,
                advise ? "\n" + error.advice : "");
  }
  v1::SkippedRow& report = *skipped.add_rows();
  report.set_source(Shortened(source_.name()));
  report.set_line(line);
  report.set_column(Shortened(error.column));
  *report.mutable_error() =
      proto::EncodeError(Error(error.code, "{}{}", error.cause, advise ? ". " + error.advice : ""));
  state_.summary.set_skipped_rows(state_.summary.skipped_rows() + 1);
}

void RowBatch::CheckIndexes(std::string_view field,
                            const google::protobuf::RepeatedField<uint32_t>& indexes,
                            int size) const {
  if (indexes.empty()) return;
  if (static_cast<uint32_t>(indexes.size()) != row_count_) {
    throw Error(ErrorCode::kInvalidArgument, "{} has {} entries for {} rows.", field,
                indexes.size(), row_count_);
  }
  const uint32_t largest = *std::max_element(indexes.begin(), indexes.end());
  if (largest >= static_cast<uint32_t>(size)) {
    throw Error(ErrorCode::kInvalidArgument, "{} holds {}, and indexes a list of {}.", field,
                largest, size);
  }
}

RowError RowBatch::UnusableKey(const Key& key, const std::string& column) {
  return {ErrorCode::kInvalidArgument, column,
          key.kind == Key::Kind::kAbsent ? "the key is missing"
                                         : "a key must be an integer or a string"};
}

}  // namespace nexus::rpc

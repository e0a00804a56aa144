#include "server/grpc/methods/query_answer.h"

#include "server/grpc/methods/batch_encoder.h"
#include "server/grpc/methods/query_parameters.h"
#include "server/grpc/methods/read.h"
#include "server/grpc/methods/result_encoder.h"

namespace nexus::rpc {
namespace {

// What a row adds to its part besides itself, at most.
constexpr size_t kRowFrameBytes = 6;

bool HasRows(const v1::QueryResponse& part) {
  return !part.rows().empty() || !part.batches().empty();
}

}  // namespace

Task<bool> QueryAnswer::Next(v1::QueryResponse& part) {
  if (held_) {
    part = *held_->parts[held_->sent++];
    co_return held_->sent < held_->parts.size();
  }
  std::exception_ptr failure;
  try {
    if (!std::exchange(is_started_, true)) {
      co_await run_.Start(DecodeParameters(message_, settings_.database.limits, cancellation_));
      for (const std::string& name : run_.query().column_names()) part.add_columns(name);
    }
    for (v1::QueryResponse* last = &part;;) {
      const bool more = co_await Fill(*last);
      if (more && !run_.commits()) co_return true;
      if (more) {
        last = &AddHeldPart();
        continue;
      }
      const std::optional<Epoch> epoch = co_await run_.Commit();
      if (epoch) {
        last->mutable_summary()->set_epoch(Raw(*epoch));
        co_return held_ != nullptr;
      }
      held_.reset();
      last = &part;
      part.clear_rows();
      part.clear_batches();
      part.clear_summary();
    }
  } catch (...) {
    failure = std::current_exception();
  }
  co_await run_.Abandon();
  std::rethrow_exception(failure);
}

Task<bool> QueryAnswer::Fill(v1::QueryResponse& part) {
  const bool may_end_early = parts_ == Parts::kMany;
  const uint64_t max_bytes = service::MaxResultBytes(settings_);
  const auto started = may_end_early ? Request::Clock::now() : Request::Clock::time_point();
  size_t bytes = part.ByteSizeLong();
  for (;;) {
    if (may_end_early && bytes >= service::kChunkBytes) co_return true;
    if (!run_.has_row_ready()) {
      if (may_end_early && run_.is_between_batches() && HasRows(part) && !run_.commits() &&
          Request::Clock::now() - started > service::kLongestWaitForRows) {
        co_return true;
      }
      const bool has_row = co_await run_.FindRow();
      if (!has_row) break;
    }
    const uint64_t room = max_bytes - std::min<uint64_t>(bytes, max_bytes);
    const size_t added = message_.by_column() ? AddBatch(part, room) : AddRow(part, room);
    if (added == 0) {
      if (!may_end_early || !HasRows(part)) ThrowTooLarge();
      co_return true;
    }
    bytes += added;
  }
  EncodeSummary(run_.TakeSummary(), run_.query().access(), message_.text(),
                *part.mutable_summary());
  if (bytes + part.summary().ByteSizeLong() > max_bytes) ThrowTooLarge();
  // For the copy that is sent. After the commit it would be too late to refuse.
  if (bytes > service::kChunkBytes) cancellation_.Check(bytes);
  co_return false;
}

size_t QueryAnswer::AddRow(v1::QueryResponse& part, uint64_t max_bytes) {
  v1::Row& row = *part.add_rows();
  const bool may_fit = EncodeRow(run_.query(), run_.row(), max_bytes, row);
  const size_t bytes = row.ByteSizeLong() + kRowFrameBytes;
  if (!may_fit || bytes > max_bytes) {
    part.mutable_rows()->RemoveLast();
    return 0;
  }
  run_.TakeRow(bytes);
  return bytes;
}

size_t QueryAnswer::AddBatch(v1::QueryResponse& part, uint64_t max_bytes) {
  v1::ResultBatch& batch = *part.add_batches();
  EncodeBatch(run_.query(), run_.row(), run_.rows_left(), max_bytes, batch);
  if (batch.row_count() == 0) {
    part.mutable_batches()->RemoveLast();
    return 0;
  }
  const size_t bytes = batch.ByteSizeLong() + kRowFrameBytes;
  run_.TakeRows(batch.row_count(), bytes);
  return bytes;
}

v1::QueryResponse& QueryAnswer::AddHeldPart() {
  if (!held_) held_ = std::make_unique<Held>();
  // Long strings lie outside the arena, and count by their parts' sizes.
  if (!held_->parts.empty()) held_->wire_bytes += held_->parts.back()->ByteSizeLong();
  if (held_->arena.SpaceAllocated() + held_->wire_bytes > settings_.max_query_bytes) {
    throw Error(ErrorCode::kLimitExceeded,
                "The rows of a statement that writes wait for its commit, and these need more than "
                "max_query_bytes ({}). Return less, or run it in an explicit transaction.",
                settings_.max_query_bytes);
  }
  return *held_->parts.emplace_back(
      google::protobuf::Arena::CreateMessage<v1::QueryResponse>(&held_->arena));
}

void QueryAnswer::ThrowTooLarge() const {
  if (parts_ == Parts::kOne) throw service::ResultTooLarge(settings_.max_message_bytes);
  throw service::RowTooLarge(settings_.max_message_bytes);
}

}  // namespace nexus::rpc

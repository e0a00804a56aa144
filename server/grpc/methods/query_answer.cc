#include "server/grpc/methods/query_answer.h"

#include "server/grpc/methods/query_parameters.h"
#include "server/grpc/methods/read.h"
#include "server/grpc/methods/result_encoder.h"

namespace nexus::rpc {
namespace {

// What a row adds to its part besides itself, at most.
constexpr size_t kRowFrameBytes = 6;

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
      if (may_end_early && run_.is_between_batches() && !part.rows().empty() && !run_.commits() &&
          Request::Clock::now() - started > service::kLongestWaitForRows) {
        co_return true;
      }
      const bool has_row = co_await run_.FindRow();
      if (!has_row) break;
    }
    v1::Row& row = *part.add_rows();
    if (!EncodeRow(run_.query(), run_.row(), max_bytes, row)) ThrowTooLarge();
    const size_t row_bytes = row.ByteSizeLong() + kRowFrameBytes;
    bytes += row_bytes;
    if (bytes > max_bytes) {
      if (!may_end_early || part.rows_size() == 1) ThrowTooLarge();
      part.mutable_rows()->RemoveLast();
      co_return true;
    }
    run_.TakeRow(row_bytes);
  }
  EncodeSummary(run_.TakeSummary(), run_.query().access(), message_.text(),
                *part.mutable_summary());
  if (bytes + part.summary().ByteSizeLong() > max_bytes) ThrowTooLarge();
  // For the copy that is sent. After the commit it would be too late to refuse.
  if (bytes > service::kChunkBytes) cancellation_.Check(bytes);
  co_return false;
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

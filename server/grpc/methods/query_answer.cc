#include "server/grpc/methods/query_answer.h"

#include "server/grpc/methods/query_parameters.h"
#include "server/grpc/methods/read.h"
#include "server/grpc/methods/result_encoder.h"

namespace nexus::service {
namespace {

// A slow query's rows go out after this long, even if they do not fill a part.
constexpr std::chrono::milliseconds kLongestWaitForRows{100};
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
    v1::QueryResponse* last = &part;
    for (;;) {
      const bool more = co_await Fill(*last);
      if (!more) break;
      if (!run_.commits()) co_return true;
      last = &AddHeldPart();
    }
    const Epoch epoch = co_await run_.Commit();
    last->mutable_summary()->set_epoch(Raw(epoch));
    co_return held_ != nullptr;
  } catch (...) {
    failure = std::current_exception();
  }
  co_await run_.Abandon();
  std::rethrow_exception(failure);
}

Task<bool> QueryAnswer::Fill(v1::QueryResponse& part) {
  const bool may_end_early = parts_ == Parts::kMany;
  const uint64_t max_bytes = MaxResultBytes(settings_);
  const auto started = may_end_early ? Request::Clock::now() : Request::Clock::time_point();
  size_t bytes = part.ByteSizeLong();
  for (size_t step_end = QueryRun::kStepBytes;;) {
    if (may_end_early && bytes >= kChunkBytes) co_return true;
    if (next_row_ == batch_rows_) {
      if (may_end_early && !part.rows().empty() && !run_.commits() &&
          Request::Clock::now() - started > kLongestWaitForRows) {
        co_return true;
      }
      batch_rows_ = co_await run_.Next();
      next_row_ = 0;
      if (batch_rows_ == 0) break;
    }
    if (bytes >= step_end) {
      co_await run_.LeaveFrontEndThread();
      step_end = bytes + QueryRun::kStepBytes;
    }
    v1::Row& row = *part.add_rows();
    if (!EncodeRow(run_.query(), next_row_, max_bytes, row)) ThrowTooLarge();
    bytes += row.ByteSizeLong() + kRowFrameBytes;
    if (bytes > max_bytes) {
      if (!may_end_early || part.rows_size() == 1) ThrowTooLarge();
      part.mutable_rows()->RemoveLast();
      co_return true;
    }
    ++next_row_;
  }
  EncodeSummary(run_.TakeSummary(), run_.query().access(), message_.text(),
                *part.mutable_summary());
  if (bytes + part.summary().ByteSizeLong() > max_bytes) ThrowTooLarge();
  // For the copy that is sent. After the commit it would be too late to refuse.
  if (bytes > kChunkBytes) cancellation_.Check(bytes);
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
  if (parts_ == Parts::kOne) {
    throw Error(
        ErrorCode::kLimitExceeded,
        "The result is larger than max_message_bytes ({}). Return less, or use StreamQuery.",
        settings_.max_message_bytes);
  }
  throw RowTooLarge(settings_.max_message_bytes);
}

}  // namespace nexus::service

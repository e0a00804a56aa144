#include "client/cpp/record_load.h"

#include "client/cpp/call.h"
#include "client/cpp/error.h"

namespace nexus::client {

RecordLoad::RecordLoad(std::unique_ptr<Call> call, std::string table) : call_(std::move(call)) {
  next_.set_table(std::move(table));
}

RecordLoad::RecordLoad(RecordLoad&&) noexcept = default;
RecordLoad& RecordLoad::operator=(RecordLoad&&) noexcept = default;
RecordLoad::~RecordLoad() = default;

void RecordLoad::Add(v1::Record record) {
  constexpr size_t kBatchBytes = size_t{512} << 10;
  constexpr size_t kFrameBytes = 6;
  const size_t bytes = record.ByteSizeLong() + kFrameBytes;
  if (next_bytes_ + bytes > kBatchBytes || !call_) Send();
  next_bytes_ += bytes;
  *next_.add_records() = std::move(record);
}

v1::LoadRecordsResponse RecordLoad::Commit() {
  next_.set_commit(true);
  Send();
  v1::LoadRecordsResponse response;
  const std::unique_ptr<Call> call = std::move(call_);
  call->ReceiveExpected(response);
  return response;
}

void RecordLoad::Send() {
  if (!call_) throw Error(v1::ERROR_CODE_INVALID_STATE, "The load has ended.");
  call_->Send(next_);
  next_.Clear();
  next_bytes_ = 0;
}

}  // namespace nexus::client

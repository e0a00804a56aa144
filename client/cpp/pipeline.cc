#include "client/cpp/pipeline.h"

#include <google/protobuf/arena.h>

#include <algorithm>

#include "client/cpp/call.h"
#include "client/cpp/error.h"

namespace nexus::client {

Pipeline::Pipeline(std::unique_ptr<Call> call, Handler handler, const PipelineOptions& options)
    : call_(std::move(call)), handler_(std::move(handler)), options_(options) {
  options_.max_message_operations = std::min(options.max_message_operations, options.max_in_flight);
}

Pipeline::Pipeline(Pipeline&&) noexcept = default;
Pipeline& Pipeline::operator=(Pipeline&&) noexcept = default;
Pipeline::~Pipeline() = default;

void Pipeline::Submit(v1::Operation operation) {
  CheckUsable();
  const size_t bytes = operation.ByteSizeLong();
  // A large operation travels alone, so that its neighbours cannot push it over the server's limit.
  if (queued_bytes_ + bytes > options_.max_message_bytes) SendQueued();
  *queued_.add_operations() = std::move(operation);
  queued_bytes_ += bytes;
  if (static_cast<size_t>(queued_.operations_size()) >= options_.max_message_operations ||
      queued_bytes_ >= options_.max_message_bytes) {
    SendQueued();
  }
}

void Pipeline::GetNode(uint64_t id, uint64_t tag) {
  v1::Operation operation;
  operation.set_tag(tag);
  operation.mutable_get_node()->set_id(id);
  Submit(std::move(operation));
}

void Pipeline::Mutate(const Batch& batch, uint64_t tag) {
  v1::Operation operation;
  operation.set_tag(tag);
  *operation.mutable_mutate() = batch.request();
  Submit(std::move(operation));
}

void Pipeline::Drain() {
  CheckUsable();
  SendQueued();
  while (in_flight_ > 0) ReceiveResults();
}

void Pipeline::Finish() {
  Drain();
  const std::unique_ptr<Call> call = std::move(call_);
  call->EndRequests();
  for (v1::PipelineResponse none; call->Receive(none);) {
  }
}

void Pipeline::CheckUsable() const {
  if (!call_) throw Error(v1::ERROR_CODE_INVALID_STATE, "The pipeline has ended.");
  if (in_handler_) {
    throw Error(v1::ERROR_CODE_INVALID_STATE,
                "A pipeline cannot be used from its handler, or after its handler has thrown.");
  }
}

void Pipeline::SendQueued() {
  const size_t count = queued_.operations_size();
  if (count == 0) return;
  while (in_flight_ > 0 && in_flight_ + count > options_.max_in_flight) ReceiveResults();
  call_->Send(queued_, [this] { ReceiveResults(); });
  in_flight_ += count;
  queued_.Clear();
  queued_bytes_ = 0;
}

void Pipeline::ReceiveResults() {
  google::protobuf::ArenaOptions blocks;
  blocks.start_block_size = blocks.max_block_size = size_t{64} << 10;
  google::protobuf::Arena arena(blocks);
  auto& response = *google::protobuf::Arena::CreateMessage<v1::PipelineResponse>(&arena);
  call_->ReceiveExpected(response);
  in_handler_ = true;
  for (const v1::OperationResult& result : response.results()) {
    if (!result.more()) --in_flight_;
    handler_(result);
  }
  in_handler_ = false;
}

}  // namespace nexus::client

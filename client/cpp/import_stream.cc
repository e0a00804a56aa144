#include "client/cpp/import_stream.h"

#include <google/protobuf/arena.h>

#include "client/cpp/call.h"
#include "client/cpp/error.h"

namespace nexus::client {

using google::protobuf::Arena;

ImportStream::ImportStream(std::unique_ptr<Call> call, const v1::ImportBegin& begin,
                           SkipHandler on_skip)
    : call_(std::move(call)), on_skip_(std::move(on_skip)) {
  v1::ImportRequest request;
  *request.mutable_begin() = begin;
  call_->Send(request);
  ReceiveResponse();
}

ImportStream::ImportStream(ImportStream&&) noexcept = default;
ImportStream& ImportStream::operator=(ImportStream&&) noexcept = default;
ImportStream::~ImportStream() = default;

// A message on an arena never deletes its fields, so it can borrow the rows and spare a copy.
void ImportStream::Add(const v1::NodeRows& rows) {
  Arena arena;
  auto& request = *Arena::CreateMessage<v1::ImportRequest>(&arena);
  request.unsafe_arena_set_allocated_nodes(const_cast<v1::NodeRows*>(&rows));
  Send(request);
}

void ImportStream::Add(const v1::RelationshipRows& rows) {
  Arena arena;
  auto& request = *Arena::CreateMessage<v1::ImportRequest>(&arena);
  request.unsafe_arena_set_allocated_relationships(const_cast<v1::RelationshipRows*>(&rows));
  Send(request);
}

v1::ImportSummary ImportStream::Commit() {
  v1::ImportRequest request;
  request.mutable_commit();
  Send(request);
  call_->EndRequests([this] { ReceiveResponse(); });
  while (!summary_) ReceiveResponse();
  call_.reset();
  return *summary_;
}

void ImportStream::Send(const v1::ImportRequest& request) {
  if (!call_) throw Error(v1::ERROR_CODE_INVALID_STATE, "The import has ended.");
  call_->Send(request, [this] { ReceiveResponse(); });
}

void ImportStream::ReceiveResponse() {
  v1::ImportResponse response;
  call_->ReceiveExpected(response);
  if (response.has_summary()) summary_ = response.summary();
  if (!on_skip_) return;
  for (const v1::SkippedRow& row : response.skipped().rows()) on_skip_(row);
}

}  // namespace nexus::client

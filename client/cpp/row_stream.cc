#include "client/cpp/row_stream.h"

namespace nexus::client {

RowStream::RowStream(ResponseReader read)
    : frame_(std::make_shared<v1::QueryResponse>()),
      rows_([read = std::move(read), frame = frame_](google::protobuf::Message& message) {
        if (!read(message)) return false;
        const auto& part = static_cast<const v1::QueryResponse&>(message);
        frame->mutable_columns()->MergeFrom(part.columns());
        if (part.has_summary()) *frame->mutable_summary() = part.summary();
        return true;
      }) {}

const v1::QuerySummary& RowStream::Finish() {
  for (auto row = begin(); row != end();) ++row;
  return frame_->summary();
}

}  // namespace nexus::client

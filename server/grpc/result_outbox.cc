#include "server/grpc/result_outbox.h"

#include <google/protobuf/wire_format_lite.h>

#include "server/grpc/methods/read.h"

namespace nexus::rpc {

using google::protobuf::internal::WireFormatLite;
using google::protobuf::io::CodedOutputStream;

void ResultOutbox::Add(const v1::OperationResult& result) {
  constexpr int kField = v1::PipelineResponse::kResultsFieldNumber;
  const size_t size = result.ByteSizeLong();
  const size_t framed = WireFormatLite::TagSize(kField, WireFormatLite::TYPE_MESSAGE) +
                        WireFormatLite::LengthDelimitedSize(size);
  if (empty() || messages_.back().size() + framed > 2 * service::kChunkBytes) {
    messages_.emplace_back();
  }
  std::string& message = messages_.back();
  message.resize(message.size() + framed);
  auto* out = reinterpret_cast<uint8_t*>(message.data() + message.size() - framed);
  out = WireFormatLite::WriteTagToArray(kField, WireFormatLite::WIRETYPE_LENGTH_DELIMITED, out);
  out = CodedOutputStream::WriteVarint64ToArray(size, out);
  result.SerializeWithCachedSizesToArray(out);
  bytes_ += framed;
}

grpc::ByteBuffer ResultOutbox::Take() {
  const grpc::Slice slice(messages_.front());
  bytes_ -= slice.size();
  messages_.pop_front();
  return {&slice, 1};
}

}  // namespace nexus::rpc

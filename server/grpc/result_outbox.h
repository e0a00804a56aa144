#pragma once

#include <grpcpp/support/byte_buffer.h>

#include <deque>
#include <string>

#include "nexus/v1/graph_service.pb.h"

namespace nexus::rpc {

// A pipeline's results that wait to be sent, already serialized as PipelineResponse messages.
class ResultOutbox {
 public:
  bool empty() const { return messages_.empty(); }
  size_t bytes() const { return bytes_; }

  // Small results share a message. A large one gets its own, and so has the whole limit to fit in.
  void Add(const v1::OperationResult& result);

  // The oldest message. It must not be empty.
  grpc::ByteBuffer Take();

 private:
  std::deque<std::string> messages_;
  size_t bytes_ = 0;
};

}  // namespace nexus::rpc

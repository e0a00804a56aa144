// The API's reads. Each runs in bounded steps, the same whether it came as a call of its own, in a
// transaction or on a pipeline.
#pragma once

#include <cstdint>
#include <memory>

#include "nexus/v1/graph_service.pb.h"
#include "server/grpc/methods/service_names.h"
#include "server/service/result_limits.h"

namespace nexus::rpc {

Error ResponseTooLarge(const config::Settings& settings);

// All of it must outlive the read, as must the operation.
struct ReadContext {
  const GraphView& view;
  Request& request;
  const config::Settings& settings;
  Database& database;
};

class Read {
 public:
  // Throws for an operation that is no read, or whose arguments are wrong.
  static std::unique_ptr<Read> Start(const v1::Operation& operation, const ReadContext& context);

  virtual ~Read() = default;

  // Fills the empty `result` with the next part, and sets its `more`. If that takes more than one
  // step, the rest runs on the workers.
  Task<> Next(v1::OperationResult& result);

 protected:
  enum class Progress : uint8_t { kPaused, kChunkReady, kDone };

  // A step ends once it has done this much work, where 1 is a small node.
  static constexpr size_t kStepWork = 256;
  static constexpr size_t WorkOf(size_t bytes) { return 1 + bytes / 512; }

  // What an item adds to the message that lists it, at most.
  static size_t ListedBytes(const google::protobuf::MessageLite& item) {
    return item.ByteSizeLong() + 6;
  }

  explicit Read(const ReadContext& context) : context_(context) {}

  // After kPaused it gets the same result again.
  virtual Progress Step(v1::OperationResult& result) = 0;

  // Between steps.
  virtual Task<> Pause();

  // Throws kLimitExceeded if a result may not be this large.
  void CheckResultSize(uint64_t bytes) const;

  const ReadContext context_;
};

}  // namespace nexus::rpc

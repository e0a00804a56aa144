// The API's answer to a Cypher statement, the same whether it came as a call of its own, in a
// transaction or on a pipeline.
#pragma once

#include <google/protobuf/arena.h>

#include <memory>
#include <vector>

#include "nexus/v1/query.pb.h"
#include "server/grpc/methods/service_names.h"
#include "server/service/query_run.h"

namespace nexus::rpc {

class QueryAnswer {
 public:
  enum class Parts : uint8_t { kOne, kMany };

  // `open` is the transaction that it belongs to, if any. All must outlive it.
  QueryAnswer(Database& database, Request& request, service::Transaction* open,
              const v1::QueryRequest& message, Parts parts)
      : settings_(database.settings()),
        cancellation_(request.cancellation()),
        message_(message),
        parts_(parts),
        run_(database, request, open, message.text()) {}

  // Fills the empty `part`, and returns whether more follow. It may be sent at once.
  Task<bool> Next(v1::QueryResponse& part);
  // After a part that more follow: whether the statement's writes are on disk.
  bool has_committed() const { return held_ != nullptr; }
  bool is_command() const { return run_.is_command(); }

 private:
  // The parts after the first of a statement that commits, which are all made before it does.
  struct Held {
    google::protobuf::Arena arena;
    std::vector<v1::QueryResponse*> parts;
    uint64_t wire_bytes = 0;
    size_t sent = 0;
  };

  Task<bool> Fill(v1::QueryResponse& part);
  // Each returns how many bytes it has added: 0 if the next row does not fit.
  size_t AddRow(v1::QueryResponse& part, uint64_t max_bytes);
  size_t AddBatch(v1::QueryResponse& part, uint64_t max_bytes);
  v1::QueryResponse& AddHeldPart();
  [[noreturn]] void ThrowTooLarge() const;

  const config::Settings& settings_;
  const Cancellation& cancellation_;
  const v1::QueryRequest& message_;
  const Parts parts_;
  service::QueryRun run_;
  bool is_started_ = false;
  std::unique_ptr<Held> held_;
};

}  // namespace nexus::rpc

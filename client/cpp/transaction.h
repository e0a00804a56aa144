#pragma once

#include <cstdint>
#include <memory>

#include "client/cpp/graph.h"

namespace nexus::client {

class Call;

// Reads one snapshot, or writes. For one thread at a time.
//
// It rolls back if it is destroyed before Commit, or if any operation throws. Starting an operation
// abandons the stream of the one before.
class Transaction final : public Graph {
 public:
  Transaction(Transaction&&) noexcept;
  Transaction& operator=(Transaction&&) noexcept;
  ~Transaction() override;

  // The last commit that it sees.
  uint64_t epoch() const { return epoch_; }

  // Returns the commit's epoch once it is durable.
  uint64_t Commit();
  void Rollback();

 private:
  friend class Client;
  class Exchange;

  Transaction(std::unique_ptr<Call> call, v1::AccessMode mode,
              v1::Concurrency concurrency = v1::CONCURRENCY_UNSPECIFIED);

  void Run(Method method, const google::protobuf::Message& request,
           google::protobuf::Message& response) override;
  ResponseReader Open(Method method, const google::protobuf::Message& request) override;

  std::shared_ptr<Exchange> exchange_;  // Streams watch it, and may outlive it.
  uint64_t epoch_ = 0;
};

}  // namespace nexus::client

#pragma once

#include "server/grpc/methods/query_answer.h"
#include "server/grpc/methods/read.h"

namespace nexus::rpc {

// One operation of an open transaction: a statement, a read, or writes. All must outlive it.
class TransactionOperation {
 public:
  TransactionOperation(Database& database, Request& request, service::Transaction& transaction,
                       const v1::Operation& operation)
      : database_(database), request_(request), transaction_(transaction), operation_(operation) {}

  // It adds the operation to a concurrent transaction's history.
  Task<> Start();
  // Fills the empty `result` with the next part, and sets its `more`.
  Task<> Next(v1::OperationResult& result);

 private:
  class Recorded;

  void StartRead();

  Database& database_;
  Request& request_;
  service::Transaction& transaction_;
  const v1::Operation& operation_;
  std::unique_ptr<Read> read_;
  std::optional<QueryAnswer> query_;
  std::shared_ptr<Recorded> recorded_;  // A statement records itself.
};

}  // namespace nexus::rpc

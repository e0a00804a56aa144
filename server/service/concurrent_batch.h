#pragma once

#include "cypher/runtime/transaction.h"
#include "server/service/database.h"

namespace nexus::service {

// One batch of CALL IN CONCURRENT TRANSACTIONS, while it runs beside the others. Whatever it cannot
// offer makes the batch fail here, and run again in its turn.
class ConcurrentBatch final : public cypher::Transaction {
 public:
  ConcurrentBatch(Database& database, Request& request)
      : database_(database),
        request_(request),
        writer_(database.BeginConcurrent(database.GetForkPoint(request))) {}

  const GraphView& view() const override { return writer_; }
  WriteTransaction& writer() override { return writer_; }
  std::chrono::system_clock::time_point start_time() const override { return start_time_; }
  void EndAndBeginAgain(Outcome) override { throw cypher::NeedsWriter(); }
  bool is_implicit() const override { return false; }
  void Require(uint16_t rights, std::string_view action) const override {
    database_.Require(rights, action);
  }
  cypher::admin::Host* host() override { throw cypher::NeedsWriter(); }
  std::string_view user() const override { return request_.caller().user; }
  cypher::NamedGraphs* named_graphs() override { return &database_.named_graphs(); }
  void ForbidRestart() override { throw cypher::NeedsWriter(); }

 private:
  Database& database_;
  const Request& request_;
  WriteTransaction writer_;
  const std::chrono::system_clock::time_point start_time_ = std::chrono::system_clock::now();
};

}  // namespace nexus::service

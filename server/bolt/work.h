#pragma once

#include <map>

#include "server/bolt/result.h"

namespace nexus::bolt {

// One explicit transaction, or one statement outside any: the messages from BEGIN or RUN until it
// has ended. Any failure rolls it back.
class Work {
 public:
  Work(Exchange& exchange, Message first) : exchange_(exchange), first_(std::move(first)) {}

  service::Task<> Run();
  // After a failure: whether a message is waiting for its answer. If not, it came between messages.
  bool owes_answer() const { return owes_answer_; }

 private:
  service::Task<> RunAs(service::Request& request, service::RequestGate& gate);
  service::Task<> Converse(Result::Scope& scope);
  service::Task<Message> Receive(Result::Scope& scope);
  service::Task<> StartStatement(Result::Scope& scope, Message run);
  service::Task<> Advance(const Message& message);
  service::Task<> Commit(service::Request& request);

  Exchange& exchange_;
  Message first_;
  const bool is_explicit_ = first_.verb == Verb::kBegin;
  service::Concurrency concurrency_ =
      std::exchange(exchange_.next_concurrency, service::Concurrency::kDefaultOrRetry);
  cypher::Datum options_;
  std::optional<service::Transaction> transaction_;
  std::map<int64_t, Result> results_;  // By id. Only the last may still be running.
  int64_t last_id_ = -1;
  bool owes_answer_ = true;
};

}  // namespace nexus::bolt

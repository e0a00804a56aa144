#pragma once

#include "cypher/live_query.h"
#include "nexus/v1/feed_service.pb.h"
#include "server/service/operations/weighted_rows.h"
#include "server/service/server.h"

namespace nexus::service {

// One Subscribe. It keeps the result as the client has it, so that whatever the query has missed,
// it can be run again and the difference sent. The arguments must outlive it.
class Subscription {
 public:
  using Message = v1::SubscribeRequest;
  using Part = v1::SubscribeResponse;

  Subscription(Service& service, Request& request, const Message& message)
      : service_(service), request_(request), message_(message) {}

  // Waits for news and fills the empty `part`. Another always follows.
  Task<bool> Next(Part& part);

 private:
  struct Update {
    Epoch epoch{};
    bool is_rerun = false;
    WeightedRows changes;
    WeightedRows::Entries::const_iterator unsent;
  };

  void Begin(Part& part);
  [[nodiscard]] Request::Sleeper Rest();
  void Follow(const CommitWatcher::News& news);
  WeightedRows Collect(absl::FunctionRef<void(cypher::LiveQuery::Sink)> produce) const;
  // Moves as much of the update into the part as fits. `bytes` is the part's size.
  void Send(Update& update, Part& part, size_t& bytes);

  Service& service_;
  Request& request_;
  const Message& message_;
  std::optional<cypher::LiveQuery> query_;
  std::unique_ptr<CommitWatcher> watcher_;
  bool has_result_ = false;
  Request::Clock::duration last_update_time_{};
  WeightedRows result_{service_.settings().max_query_bytes};
  std::optional<Update> update_;  // Until all of it is sent.
  std::exception_ptr failure_;    // Likewise, until the updates before it are.
};

}  // namespace nexus::service

#pragma once

#include <deque>

#include "server/grpc/methods/feed_snapshot.h"
#include "server/grpc/methods/service_names.h"

namespace nexus::rpc {

// One Watch. It reads commits only as fast as its parts are taken, so a slow consumer just falls
// behind, to where the commits come from the WAL's files. The arguments must outlive it.
class ChangeFeed {
 public:
  using Message = v1::WatchRequest;
  using Part = v1::WatchResponse;

  ChangeFeed(Database& database, Request& request, const Message& message)
      : database_(database), request_(request), message_(message) {}

  // Waits for news and fills the empty `part`. Another always follows.
  Task<bool> Next(Part& part);

 private:
  void Begin(Part& part);
  // Returns whether there are commits in hand.
  Task<bool> Fetch();
  // Likewise, for a restricted view.
  Task<bool> FetchVisible();
  // Encodes a bounded amount of them.
  void Encode(Part& part);

  Database& database_;
  Request& request_;
  const Message& message_;
  std::unique_ptr<CommitWatcher> watcher_;
  std::optional<FeedSnapshot> snapshot_;
  std::optional<CommitReader> reader_;
  std::deque<SharedCommit> commits_;
  std::vector<SharedCommit> unfiltered_;  // For a restricted view, those that follow `commits_`.
  // Of the first commit: how far it has been read, and whether a part has had some of it.
  size_t offset_ = 0;
  bool is_begun_ = false;
  Epoch whole_{};  // The last commit that has been read to its end.
  Epoch told_{};
  Request::Clock::time_point told_at_;
};

}  // namespace nexus::rpc

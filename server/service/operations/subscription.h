#pragma once

#include "cypher/live_query.h"
#include "server/service/operations/weighted_rows.h"
#include "server/service/server.h"

namespace nexus::service {

// One client's live query. It keeps the result as the client has it, so that whatever the query has
// missed, it can be run again and the difference sent.
class Subscription {
 public:
  struct Query {
    std::string text;
    // Gives a map. It is called once, on a thread that is for long work.
    std::function<cypher::Datum()> read_parameters;
    bool every_commit = false;  // Also those that change nothing get an update.
  };

  // Sets `out` to a row in the front end's encoding, which must be the same for equal rows. Returns
  // false if the row is larger than `max_bytes`.
  using EncodeRow =
      std::function<bool(std::span<const cypher::Datum> row, const cypher::Context& context,
                         uint64_t max_bytes, std::string& out)>;

  struct Header {
    std::vector<std::string> columns;
    std::string rerun_reason;  // Empty if it is kept up incrementally.
  };

  // The changes of one commit, or some of them.
  struct Changes {
    Epoch epoch{};
    bool is_rerun = false;
    bool more = false;  // The next part goes on with this commit.
    std::vector<std::pair<std::string, int64_t>> weighted_rows;
  };

  struct Part {
    std::optional<Header> header;  // In the first.
    std::vector<Changes> updates;
  };

  // The database and the request must outlive it.
  Subscription(Database& database, Request& request, Query query, EncodeRow encode_row)
      : database_(database),
        request_(request),
        asked_(std::move(query)),
        encode_row_(std::move(encode_row)) {}

  // Waits for news. Another part always follows.
  Task<Part> Next();

 private:
  struct Update {
    Epoch epoch{};
    bool is_rerun = false;
    WeightedRows changes;
    WeightedRows::Entries::const_iterator unsent;
  };

  Header Begin();
  [[nodiscard]] Request::Sleeper Idle();
  void Follow(const CommitWatcher::News& news);
  WeightedRows Collect(absl::FunctionRef<void(cypher::LiveQuery::Sink)> produce) const;
  // Moves as much of the update into the part as fits. `bytes` is the part's size.
  void Send(Update& update, Part& part, size_t& bytes);

  Database& database_;
  Request& request_;
  const Query asked_;
  const EncodeRow encode_row_;
  std::optional<cypher::LiveQuery> query_;
  std::unique_ptr<CommitWatcher> watcher_;
  bool has_result_ = false;
  Request::Clock::duration last_update_time_{};
  WeightedRows result_{database_.settings().max_query_bytes};
  std::optional<Update> update_;  // Until all of it is sent.
  std::exception_ptr failure_;    // Likewise, until the updates before it are.
};

}  // namespace nexus::service

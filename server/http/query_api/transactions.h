// The Query API's explicit transactions. Each is a request of its own, which outlives the HTTP
// requests that bring its statements.
#pragma once

#include <absl/container/flat_hash_map.h>

#include "server/http/query_api/statement.h"
#include "server/service/server.h"

namespace nexus::http::query_api {

// What one HTTP request asks of a transaction.
struct Step {
  enum class Then : uint8_t { kStay, kCommit, kRollBack };

  std::string database;
  std::string transaction;  // Empty to begin one.
  Then then{};
  Statement statement;
};

// Thread-safe.
class Transactions {
 public:
  explicit Transactions(service::Server& server);
  // Waits for the transactions, whose requests must have been stopped.
  ~Transactions();

  // Returns members of the answer's object, each with a comma after it. Any failure of a statement,
  // and a client that leaves, roll the transaction back.
  service::Task<std::string> Take(service::Request& request, Step step);

 private:
  struct Call;
  struct Open;

  std::shared_ptr<Open> Begin(const service::Request& request, const std::shared_ptr<Call>& call);
  std::shared_ptr<Open> Join(const service::Request& request, const std::shared_ptr<Call>& call);
  service::Detached Serve(std::shared_ptr<Open> open, service::Caller caller);
  service::Task<> Converse(Open& open, service::Database& database,
                           service::Transaction& transaction);
  std::shared_ptr<Call> CallOf(Open& open);

  service::Server& server_;
  service::Method& method_;
  Mutex mutex_;
  std::condition_variable ended_;
  absl::flat_hash_map<std::string, std::shared_ptr<Open>> open_ ABSL_GUARDED_BY(mutex_);
  size_t running_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace nexus::http::query_api

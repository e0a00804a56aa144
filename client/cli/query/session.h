#pragma once

#include <array>
#include <optional>
#include <stop_token>
#include <string_view>

#include "base/mutex.h"
#include "client/cli/output/printer.h"
#include "client/cpp/client.h"

namespace nexus::cli {

// Runs the statements and commands of a script or a shell, with their parameters and transaction.
// Results go to the printer, and failures are thrown.
class Session {
 public:
  static constexpr auto kCommands =
      std::to_array<std::string_view>({":begin", ":commit", ":rollback", ":param", ":params",
                                       ":use", ":source", ":help", ":exit", ":quit"});

  enum class State : uint8_t {
    kNoTransaction,
    kInTransaction,
    // It has rolled back. What was meant to follow it is refused until :commit or :rollback.
    kFailedTransaction,
  };

  struct Outcome {
    std::optional<uint64_t> rows;  // Empty if it has no columns.
    v1::QuerySummary summary;
  };

  // Statements that can write, and what they changed.
  struct Writes {
    uint64_t statements = 0;
    v1::UpdateCounts counts;
  };

  Session(client::Client client, Printer& printer, PropertyMap parameters);

  const client::Client& client() const { return client_; }
  State state() const { return state_; }
  bool has_exited() const { return has_exited_; }
  const Writes& committed() const { return committed_; }
  const PropertyMap& parameters() const { return request_.parameters(); }

  Outcome RunStatement(std::string_view text);
  void RunCommand(std::string_view text);

  // From any thread: stops the statement or command that is running, and with it any transaction.
  void Cancel();

 private:
  client::Client CancellableClient();
  void Begin(std::string_view mode);
  void End(bool commits);
  void Use(std::string name);
  void Source(std::string path);
  void SetParameters(std::string_view argument);
  void ListParameters();

  client::Client client_;
  Printer& printer_;
  v1::QueryRequest request_;  // Keeps the parameters.
  State state_ = State::kNoTransaction;
  std::optional<client::Transaction> transaction_;
  Writes uncommitted_;
  Writes committed_;
  bool has_exited_ = false;
  int source_depth_ = 0;
  Mutex stop_mutex_;
  std::stop_source stop_ ABSL_GUARDED_BY(stop_mutex_);
};

}  // namespace nexus::cli

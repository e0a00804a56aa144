// The options that come with HELLO, ROUTE, BEGIN and a RUN outside a transaction.
#pragma once

#include <chrono>
#include <optional>

#include "cypher/runtime/summary.h"
#include "server/bolt/message.h"

namespace nexus::bolt {

// What the one database is called, as libraries expect.
inline constexpr std::string_view kDatabaseName = "neo4j";

// Throws if they name another database, or a user to act as.
void CheckTarget(const cypher::Datum& options);

std::optional<std::chrono::milliseconds> TimeoutOf(const cypher::Datum& options);
bool IsReadOnly(const cypher::Datum& options);

// Nexus warns of unknown names, and informs of schema statements that had nothing to do.
bool IsAboutSchema(const cypher::Warning& warning);

// Which notifications a client does not want.
class NotificationFilter {
 public:
  // Options that say nothing of it leave it as it is.
  void Apply(const cypher::Datum& options);
  bool Hides(const cypher::Warning& warning) const;

 private:
  bool all_ = false;
  bool information_ = false;
  bool unrecognized_ = false;
  bool schema_ = false;
};

// A commit is visible before it is answered, so no bookmark needs waiting for.
class Bookmarks {
 public:
  explicit Bookmarks(std::string_view database_id)
      : prefix_(fmt::format("{}{}:", kScheme, database_id)) {}

  std::string Of(Epoch epoch) const { return prefix_ + fmt::format_int(Raw(epoch)).c_str(); }
  // The latest commit that the options' bookmarks name. Those of other databases say nothing here.
  Epoch LatestIn(const cypher::Datum& options) const;

 private:
  static constexpr std::string_view kScheme = "nexus:";

  std::string prefix_;
};

}  // namespace nexus::bolt

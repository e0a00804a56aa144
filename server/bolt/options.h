// The options that come with HELLO, ROUTE, BEGIN and a RUN outside a transaction.
#pragma once

#include <chrono>
#include <optional>

#include "cypher/runtime/summary.h"
#include "server/bolt/message.h"

namespace nexus::bolt {

// The database that they name, or nothing. Throws if they name a user to act as.
std::string_view DatabaseIn(const cypher::Datum& options);

std::optional<std::chrono::milliseconds> TimeoutOf(const cypher::Datum& options);
bool IsReadOnly(const cypher::Datum& options);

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

// The latest commit of that database that the options' bookmarks name.
Epoch LatestBookmarkIn(const cypher::Datum& options, std::string_view database_id);

}  // namespace nexus::bolt

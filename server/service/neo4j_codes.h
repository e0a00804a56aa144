// How Neo4j's protocols, Bolt and the Query API, name errors, notifications and commits.
#pragma once

#include <string>
#include <string_view>

#include "base/error.h"
#include "base/ids.h"
#include "cypher/runtime/summary.h"

namespace nexus::neo4j {

inline constexpr std::string_view kBookmarkScheme = "nexus:";

// Such as "Neo.ClientError.Statement.SyntaxError".
std::string_view StatusOf(const Error& error);
std::string MessageOf(const Error& error);

// Nexus informs of schema statements that had nothing to do, and warns of all else.
bool IsAboutSchema(const cypher::Warning& warning);

struct Notification {
  explicit Notification(const cypher::Warning& warning);

  std::string code;
  std::string_view severity;
  std::string_view category;
};

// A commit is visible before it is answered, so no bookmark needs waiting for.
std::string BookmarkOf(std::string_view database_id, Epoch epoch);

}  // namespace nexus::neo4j

// Writes what queries return, as Cypher would.
#pragma once

#include <string>

#include "nexus/v1/query.pb.h"

namespace nexus::cli {

// For people, as in a pattern: (:Person {name: "Ada"})-[:KNOWS]->(:Person).
void AppendResultPattern(const v1::ResultValue& value, std::string& out);

// A label, type or key as a query must spell it: in backticks unless it is a plain word.
std::string CypherName(std::string_view name);

}  // namespace nexus::cli

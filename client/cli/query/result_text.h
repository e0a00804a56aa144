// Writes what queries return.
#pragma once

#include <string>

#include "nexus/v1/query.pb.h"

namespace nexus::cli {

// Plain JSON. Nodes and relationships are the objects that the other commands print, and a path is
// an object of `nodes` and `relationships`.
void AppendResultJson(const v1::ResultValue& value, std::string& out);
void AppendRowJson(const v1::Row& row, std::string& out);

// For people, as in a pattern: (:Person {name: "Ada"})-[:KNOWS]->(:Person).
void AppendResultPattern(const v1::ResultValue& value, std::string& out);

// A label, type or key as a query must spell it: in backticks unless it is a plain word.
std::string CypherName(std::string_view name);

}  // namespace nexus::cli

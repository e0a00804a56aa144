// Writes what queries return as JSON.
#pragma once

#include <string>

#include "formats/json/writer.h"
#include "nexus/v1/query.pb.h"

namespace nexus {

// Nodes and relationships are objects, and a path is an object of `nodes` and `relationships`.
// kTagged wraps them in `$node`, `$relationship` and `$path`. kReadable is not for these.
void AppendJson(const v1::ResultValue& value, JsonStyle style, std::string& out);
void AppendJson(const v1::Row& row, JsonStyle style, std::string& out);

void AppendJson(const v1::UpdateCounts& counts, std::string& out);
// The array of its steps.
void AppendJson(const v1::QueryPlan& plan, std::string& out);

}  // namespace nexus

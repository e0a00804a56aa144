// Writes the API's messages as JSON. Their values go through formats/json.
#pragma once

#include <string>

#include "formats/json/writer.h"
#include "nexus/v1/query.pb.h"

namespace nexus {

using PropertyMap = google::protobuf::Map<std::string, v1::Value>;
using NameList = google::protobuf::RepeatedPtrField<std::string>;

void AppendJson(const NameList& names, std::string& out);
void AppendJson(const v1::Value& value, JsonStyle style, std::string& out);
void AppendJson(const PropertyMap& properties, JsonStyle style, std::string& out);

// Nodes and relationships are objects, and a path is an object of `nodes` and `relationships`.
// kTagged wraps them in `$node`, `$relationship` and `$path`. kReadable is not for these.
void AppendJson(const v1::ResultValue& value, JsonStyle style, std::string& out);
void AppendJson(const v1::Row& row, JsonStyle style, std::string& out);

void AppendJson(const v1::UpdateCounts& counts, std::string& out);
// The array of its steps.
void AppendJson(const v1::QueryPlan& plan, std::string& out);

}  // namespace nexus

// Writes values as JSON on one line, with keys in order and control characters escaped.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "nexus/v1/value.pb.h"

namespace nexus::cli {

using PropertyMap = google::protobuf::Map<std::string, v1::Value>;
using NameList = google::protobuf::RepeatedPtrField<std::string>;

enum class JsonStyle : uint8_t {
  // What JSON lacks becomes the nearest thing it has: a date is a string, a vector an array.
  kPlain,
  // What JSON lacks is wrapped, as in {"$date":"2024-01-31"}, and so reads back equal.
  kTagged,
  // For people, and not quite JSON: {name: "Lisp", released: date("1960-04-01")}.
  kReadable,
};

void AppendJson(std::string_view text, std::string& out);
void AppendJson(const NameList& names, std::string& out);
void AppendJson(const v1::Value& value, JsonStyle style, std::string& out);
// The object of a node's or relationship's properties, which is never taken for a tag.
void AppendJson(const PropertyMap& properties, JsonStyle style, std::string& out);

// The text of a value that kPlain writes as a string; nothing for any other.
std::optional<std::string> PlainString(const v1::Value& value);

}  // namespace nexus::cli

// Writes values as JSON on one line, with keys in order and control characters escaped.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "base/value/value.h"

namespace nexus {

enum class JsonStyle : uint8_t {
  // What JSON lacks becomes the nearest thing it has: a date is a string, a vector an array.
  kPlain,
  // What JSON lacks is wrapped, as in {"$date":"2024-01-31"}, and so reads back equal.
  kTagged,
  // For people, and not quite JSON: {name: "Lisp", released: date("1960-04-01")}.
  kReadable,
};

void AppendJson(std::string_view text, std::string& out);
std::string JsonString(std::string_view text);
void AppendJson(const Value& value, JsonStyle style, std::string& out);
// The object of a node's or relationship's properties, which is never taken for a tag.
void AppendJson(const Map& properties, JsonStyle style, std::string& out);

// The text of a value that kPlain writes as a string; nothing for any other.
std::optional<std::string> PlainString(const Value& value);

// Whether it needs no quotes as a key in kReadable, or as a name in Cypher.
bool IsPlainWord(std::string_view name);

// Calls append(item) for each, between the two `brackets`.
void AppendEach(const auto& items, std::string_view brackets, std::string_view comma,
                std::string& out, const auto& append) {
  out += brackets.front();
  bool is_first = true;
  for (const auto& item : items) {
    if (!std::exchange(is_first, false)) out += comma;
    append(item);
  }
  out += brackets.back();
}

// Such a map is itself wrapped, in `$map`.
bool LooksLikeTag(const auto& map) {
  return map.size() == 1 && map.begin()->first.starts_with('$');
}

}  // namespace nexus

// Reads JSON as values, with the tags that JsonStyle::kTagged writes. Everything throws BadInput.
#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "base/value/value.h"

namespace nexus {

// A part of the text that a JsonParser last read, and valid until it reads the next. It keeps
// simdjson's header, which is slow to compile, out of other files.
class Json {
 public:
  using Members = std::vector<std::pair<std::string_view, Json>>;

  bool is_null() const;
  bool is_object() const;
  std::optional<std::string_view> string() const;
  std::optional<int64_t> integer() const;
  std::optional<std::vector<Json>> items() const;
  std::optional<Json> Find(std::string_view key) const;

  // Replaces the contents of `members`. Throws if this is not an object, or has a key twice.
  void ListMembers(Members& members) const;

  Value ToValue() const;
  // As JSON, in quotes, for a message.
  std::string Quoted() const;

 private:
  friend struct JsonAccess;

  alignas(void*) char element_[2 * sizeof(void*)];
};

class JsonParser {
 public:
  JsonParser();
  ~JsonParser();

  Json Parse(std::string_view text);

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

// Each reads an object of properties.
Map ToProperties(const Json& object);
Map ParseProperties(std::string_view json);

}  // namespace nexus

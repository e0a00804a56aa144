// JSON as APOC reads and writes it. formats/json will not do: it is strict, and knows tags.
#pragma once

#include "cypher/procedures/apoc/values.h"

namespace nexus::cypher::apoc {

// Removes one value from the start of the text. It takes comments, single quotes, keys without
// quotes, NaN and Infinity too.
Datum TakeJson(std::string_view& text, Context& context);

// What a JSONPath selects. The options are Jayway's, or null for APOC's defaults.
Datum SelectJson(const Datum& root, std::string_view path, const Datum& options, Context& context);

class JsonWriter {
 public:
  enum class KeyOrder : uint8_t { kJava, kSorted, kSortedIgnoringCase };
  struct Style {
    KeyOrder key_order = KeyOrder::kJava;
    bool is_export = false;  // An export orders an entity's members in another way.
    bool has_node_properties = true;
    bool has_relationship_properties = true;
  };

  JsonWriter(Style style, Text& out, Context& context)
      : style_(style), out_(out), context_(context) {}

  void Write(const Datum& value);

 private:
  void WriteString(std::string_view text);
  void WriteList(Arguments items);
  void WriteNode(const Datum& node, bool is_end);
  void WriteRelationship(const Datum& relationship);
  void WritePath(const Path& path);
  void WriteProperties(const Datum& entity);

  const Style style_;
  Text& out_;
  Context& context_;
};

Text ToJson(const Datum& value, Context& context);

}  // namespace nexus::cypher::apoc

// Values as Neo4j's Query API has them: in plain JSON, or typed, as {"$type": …, "_value": …}.
#pragma once

#include "cypher/runtime/context.h"
#include "formats/json/reader.h"

namespace nexus::http::query_api {

class ValueWriter {
 public:
  ValueWriter(bool is_typed, uint64_t max_message_bytes, std::string& out)
      : is_typed_(is_typed), max_message_bytes_(max_message_bytes), out_(out) {}

  // Throws kLimitExceeded once the output passes that size.
  void Write(const cypher::Datum& value, const cypher::Context& context);

 private:
  void WriteContent(const cypher::Datum& value, const cypher::Context& context);
  void WriteEntity(const cypher::Datum& entity, const cypher::Context& context);
  void WriteEntries(const cypher::Entries& entries, const cypher::Context& context);

  const bool is_typed_;
  const uint64_t max_message_bytes_;
  std::string& out_;
  size_t checked_bytes_ = 0;
};

// Each reads the members of an object. They throw BadInput or Error.
Map ReadPlainMap(const Json& object);
Map ReadTypedMap(const Json& object);

}  // namespace nexus::http::query_api

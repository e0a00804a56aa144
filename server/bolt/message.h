// What a client sends, with its values as a query takes them.
#pragma once

#include "base/scheduler/cancellation.h"
#include "base/value/limits.h"
#include "cypher/value/datum.h"
#include "formats/packstream/packstream.h"

namespace nexus::bolt {

struct Message {
  // Each throws Violation if the message has no such field.
  const cypher::Datum& Map(size_t place) const { return Field(place, cypher::Kind::kMap); }
  std::string_view Text(size_t place) const { return Field(place, cypher::Kind::kString).string(); }
  const cypher::Datum& Field(size_t place, cypher::Kind kind) const;

  Verb verb{};
  cypher::Items fields;
};

// Without reading the rest. Throws Violation.
Verb VerbOf(std::string_view bytes);

// Throws Violation for bytes that are malformed, nest too deeply or need more memory than
// `max_query_bytes`, and an Error for a value that is well formed but not allowed.
Message DecodeMessage(std::string_view bytes, const Limits& limits, uint64_t max_query_bytes,
                      const Cancellation& cancellation = Cancellation::Never());

// An entry of a message's map; a null pointer if it is missing or null. Throws Violation if it is
// of another kind.
const cypher::Datum* FindEntry(const cypher::Datum& map, std::string_view key, cypher::Kind kind);
// Empty if it is missing.
std::string_view FindText(const cypher::Datum& map, std::string_view key);
bool ListsText(const cypher::Datum& map, std::string_view key, std::string_view text);

}  // namespace nexus::bolt

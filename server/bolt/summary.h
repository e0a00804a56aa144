#pragma once

#include "cypher/runtime/summary.h"
#include "formats/packstream/packstream.h"

namespace nexus::bolt {

// What the last SUCCESS of a result tells.
struct ResultSummary {
  cypher::Summary summary;
  std::string_view text;  // The statement's.
  std::string_view type;  // "r", "w", "rw", or "s" for the schema.
  std::string database;
  std::string bookmark;  // Empty within an explicit transaction.
  int64_t milliseconds = 0;
};

// Writes the map.
void WriteSummary(const ResultSummary& result, Writer& out);

}  // namespace nexus::bolt

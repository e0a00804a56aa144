#pragma once

#include <string>

#include "cypher/query.h"
#include "server/bolt/dialect.h"

namespace nexus::bolt {

// Appends a RECORD message for one row of the query's last batch. Throws kLimitExceeded, and adds
// nothing, if that is larger than `max_message_bytes`.
void AppendRecord(const cypher::Query& query, size_t row, const Dialect& dialect,
                  uint64_t max_message_bytes, std::string& out);

}  // namespace nexus::bolt

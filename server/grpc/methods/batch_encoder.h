#pragma once

#include "cypher/query.h"
#include "nexus/v1/query.pb.h"

namespace nexus::rpc {

// Encodes rows of the query's last batch by column: from `first` on, at most `count`, and as many
// as are one step's work and fit in `max_bytes`. Its row count is 0 if the first does not fit.
void EncodeBatch(const cypher::Query& query, size_t first, size_t count, uint64_t max_bytes,
                 v1::ResultBatch& out);

}  // namespace nexus::rpc

#pragma once

#include <string_view>

#include "cypher/query.h"
#include "nexus/v1/query.pb.h"

namespace nexus::rpc {

// Encodes one row of the query's last batch. Gives up, and returns false, once it has certainly
// passed `max_bytes`: a short list of nodes can stand for a great deal of data.
bool EncodeRow(const cypher::Query& query, size_t row, uint64_t max_bytes, v1::Row& out);
bool EncodeRow(std::span<const cypher::Datum> row, const cypher::Context& context,
               uint64_t max_bytes, v1::Row& out);

// Likewise for one value.
bool EncodeResultValue(const cypher::Datum& value, const cypher::Context& context,
                       uint64_t max_bytes, v1::ResultValue& out);

// Leaves out the epoch. `text` is the query's.
void EncodeSummary(const cypher::Summary& summary, cypher::Query::Access access,
                   std::string_view text, v1::QuerySummary& out);

}  // namespace nexus::rpc

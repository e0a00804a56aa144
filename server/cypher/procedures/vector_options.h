// A vector index's options, as CREATE VECTOR INDEX takes them and SHOW INDEXES gives them.
#pragma once

#include "server/cypher/value/datum.h"
#include "storage/schema/schema.h"

namespace nexus::cypher {

inline constexpr std::string_view kVectorProvider = "vector-2.0";

// In lower case.
std::string_view MetricName(Metric metric);

// From the map after OPTIONS, or null. Throws kInvalidArgument.
VectorOptions ReadVectorOptions(const Datum& options);

Datum DescribeVectorOptions(const VectorOptions& options);
std::string VectorOptionsText(const VectorOptions& options);

}  // namespace nexus::cypher

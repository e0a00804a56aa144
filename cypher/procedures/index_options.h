// An index's kind and options, as CREATE INDEX takes them and SHOW INDEXES gives them.
#pragma once

#include "cypher/value/datum.h"
#include "storage/schema/schema.h"

namespace nexus::cypher {

// From the word before INDEX, which may be missing. Throws kInvalidArgument.
IndexKind IndexKindOf(std::string_view word);
std::string_view IndexTypeName(IndexKind kind);
// What Neo4j's scripts and tools call its implementation.
std::string_view ProviderOf(IndexKind kind);

// In lower case.
std::string_view MetricName(Metric metric);

// Sets those of the index's kind, from the map after OPTIONS, or null. Throws kInvalidArgument.
void ReadIndexOptions(const Datum& options, IndexDefinition& index);

Datum DescribeIndexOptions(const IndexDefinition& index);
// With a space before it, if the kind has any.
std::string IndexOptionsText(const IndexDefinition& index);

}  // namespace nexus::cypher

#pragma once

#include <cstdint>

namespace nexus::cypher {

// The kind of transaction that a query needs.
enum class QueryAccess : uint8_t { kRead, kWrite, kSchema, kAdministration };

// Neo4j's query types. kWrite returns no rows; kSchema includes calls of dbms procedures.
enum class QueryType : uint8_t { kRead, kReadWrite, kWrite, kSchema };

}  // namespace nexus::cypher

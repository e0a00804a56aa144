// The listing of each subject of SHOW. Each is empty if there is no such filter.
#pragma once

#include "cypher/procedures/listings.h"

namespace nexus::cypher {

std::optional<Listing> ListIndexes(std::string_view filter);
std::optional<Listing> ListConstraints(std::string_view filter);
std::optional<Listing> ListProcedures(std::string_view filter, const ProcedureTable& procedures);
std::optional<Listing> ListFunctions(std::string_view filter);

// The first `default_count` outputs are shown without YIELD.
Listing MakeListing(Procedure procedure, size_t default_count);

}  // namespace nexus::cypher

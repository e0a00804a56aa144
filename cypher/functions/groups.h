// The parts of the table of functions, a file each.
#pragma once

#include "cypher/functions/aggregate.h"
#include "cypher/functions/function.h"

namespace nexus::cypher {

using Arguments = std::span<const Datum>;

std::vector<Function> ConversionFunctions();
std::vector<Function> GraphFunctions();
std::vector<Function> ListFunctions();
std::vector<Function> MathFunctions();
std::vector<Function> ScalarFunctions();
std::vector<Function> SpatialFunctions();
std::vector<Function> StringFunctions();
std::vector<Function> TemporalFunctions();
std::vector<Function> VectorFunctions();

// In procedures/apoc and procedures/gds.
std::vector<Function> ApocFunctions();
std::vector<Function> ApocStatementFunctions();
std::vector<Function> GdsFunctions();
std::vector<Aggregate> ApocAggregates();
std::vector<Aggregate> GdsAggregates();

}  // namespace nexus::cypher

#include "cypher/functions/groups.h"
#include "cypher/procedures/built_in.h"

namespace nexus::cypher {

void AddGdsProcedures(ProcedureTable&) {}

std::vector<Function> GdsFunctions() { return {}; }

std::vector<Aggregate> GdsAggregates() { return {}; }

}  // namespace nexus::cypher

#include "cypher/procedures/apoc/families.h"

#include "cypher/functions/groups.h"
#include "cypher/procedures/built_in.h"

namespace nexus::cypher {

void AddApocProcedures(ProcedureTable& table) {
  AddApocMetadata(table);
  AddApocWrites(table);
}

std::vector<Function> ApocFunctions() { return {}; }

std::vector<Aggregate> ApocAggregates() { return {}; }

}  // namespace nexus::cypher

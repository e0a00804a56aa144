// The families of APOC's procedures and functions, a file each.
#pragma once

#include "cypher/procedures/procedure.h"

namespace nexus::cypher {

void AddApocMetadata(ProcedureTable& table);
void AddApocWrites(ProcedureTable& table);

}  // namespace nexus::cypher

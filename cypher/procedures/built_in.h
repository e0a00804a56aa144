// The families of built-in procedures. Each has a file or a folder of its own.
#pragma once

#include "cypher/procedures/procedure.h"

namespace nexus::cypher {

void AddAlgorithmProcedures(ProcedureTable& table);
void AddApocProcedures(ProcedureTable& table);
void AddApocStatements(ProcedureTable& table);
void AddCatalogProcedures(ProcedureTable& table);
void AddGdsProcedures(ProcedureTable& table);
void AddPropertyMetadata(ProcedureTable& table);
void AddServerProcedures(ProcedureTable& table);
void AddTextProcedures(ProcedureTable& table);
void AddVectorProcedures(ProcedureTable& table);

}  // namespace nexus::cypher

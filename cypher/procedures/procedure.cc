#include "cypher/procedures/procedure.h"

#include <algorithm>

#include "cypher/procedures/built_in.h"

namespace nexus::cypher {

ProcedureTable::ProcedureTable() {
  AddAlgorithmProcedures(*this);
  AddApocProcedures(*this);
  AddApocStatements(*this);
  AddCatalogProcedures(*this);
  AddGdsProcedures(*this);
  AddPropertyMetadata(*this);
  AddServerProcedures(*this);
  AddTextProcedures(*this);
  AddVectorProcedures(*this);
}

std::shared_ptr<const ProcedureTable> ProcedureTable::BuiltIn() {
  static const auto table = std::make_shared<const ProcedureTable>();
  return table;
}

void ProcedureTable::Add(Procedure procedure) {
  NEXUS_ASSERT(Find(procedure.name) == nullptr);
  procedures_.push_back(std::move(procedure));
}

const Procedure* ProcedureTable::Find(std::string_view name) const {
  const auto found = std::ranges::find(procedures_, name, &Procedure::name);
  return found == procedures_.end() ? nullptr : &*found;
}

}  // namespace nexus::cypher

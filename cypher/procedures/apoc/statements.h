// What the procedures that run Cypher share.
#pragma once

#include "cypher/procedures/procedure.h"
#include "cypher/runtime/nested_statement.h"

namespace nexus::cypher::apoc {

// A WITH that gives each name the value of `source` followed by that name. Empty for no names.
std::string ImportAsVariables(std::span<const std::string> names, std::string_view source);
// Runs it with each parameter as a variable too. `parameters` may be null.
NestedResult RunWithVariables(std::string_view text, const Datum& parameters, NestedAccess allowed,
                              Context& context);

void AddPeriodic(ProcedureTable& table);

}  // namespace nexus::cypher::apoc

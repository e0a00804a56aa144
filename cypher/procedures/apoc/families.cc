#include "cypher/procedures/apoc/families.h"

#include "cypher/functions/groups.h"
#include "cypher/procedures/built_in.h"

namespace nexus::cypher {
namespace {

constexpr std::array kApocFamilies = {
    apoc::CollLists,  apoc::CollSets,      apoc::Compression,    apoc::Control,
    apoc::Convert,    apoc::Create,        apoc::Dates,          apoc::ExactNumbers,
    apoc::Exports,    apoc::Maps,          apoc::Math,           apoc::Merge,
    apoc::MetaCounts, apoc::MetaSamples,   apoc::Nodes,          apoc::Numbers,
    apoc::Paths,      apoc::Refactor,      apoc::Renames,        apoc::RefactorMerges,
    apoc::Schemas,    apoc::TextEncodings, apoc::Texts,          apoc::TextSimilarities,
    apoc::Metaphone,  apoc::NodeGrouping,  apoc::VirtualEntities};

}  // namespace

void AddApocProcedures(ProcedureTable& table) {
  for (const auto family : kApocFamilies) {
    for (const apoc::ProcedureEntry& entry : family().procedures) table.Add(ToProcedure(entry));
  }
}

std::vector<Function> ApocFunctions() {
  std::vector<Function> all;
  for (const auto family : kApocFamilies) {
    for (const apoc::FunctionEntry& entry : family().functions) all.push_back(ToFunction(entry));
  }
  return all;
}

std::vector<Aggregate> ApocAggregates() { return apoc::Aggregates(); }

}  // namespace nexus::cypher

#include "cypher/functions/function.h"

#include "cypher/functions/groups.h"
#include "cypher/functions/name_table.h"

namespace nexus::cypher {
namespace {

const NameTable<Function>& Table() {
  static const NameTable<Function> table([] {
    std::vector<Function> all;
    for (const auto group :
         {ConversionFunctions, GraphFunctions, ListFunctions, MathFunctions, ScalarFunctions,
          SpatialFunctions, StringFunctions, TemporalFunctions, VectorFunctions, ApocFunctions,
          ApocStatementFunctions, GdsFunctions}) {
      std::ranges::move(group(), std::back_inserter(all));
    }
    return all;
  }());
  return table;
}

}  // namespace

std::span<const Function> AllFunctions() { return Table().rows(); }

const Function* FindFunction(std::string_view name) { return Table().Find(name); }

}  // namespace nexus::cypher

// How a family declares its functions and procedures: by a signature such as
//
//   apoc.coll.remove(coll: LIST, index: INTEGER, length: INTEGER = 1): LIST
//   apoc.nodes.get(nodes: ANY?): (node: NODE)
//
// The code gets an argument for each parameter, of the declared type. As in Neo4j, a float becomes
// an integer, an integer a float, and an entity a map, where that is what is declared. The elements
// of a LIST<T> are of that type or null. Only a type with `?`, or with the default null, lets a
// null through. Otherwise a null takes the default; and if there is none, a function gives null and
// a procedure an error.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cypher/functions/function.h"
#include "cypher/procedures/procedure.h"

namespace nexus::cypher::apoc {

using Arguments = std::span<const Datum>;

struct FunctionEntry {
  std::string_view signature;  // A literal.
  std::string_view description;
  Datum (*call)(Arguments in, Context& context);
  uint8_t traits = 0;
};

// For a function that reads more of the graph than its arguments, so that no result is reused.
inline constexpr uint8_t kReadsGraph = Function::kVolatile;

enum class Access : uint8_t { kReads, kWrites, kReadsSchema, kWritesSchema, kVolatile };

struct ProcedureEntry {
  std::string signature;
  std::string_view description;
  RowSource (*call)(Arguments in, Context& context);
  Access access = Access::kReads;
};

struct Family {
  std::vector<FunctionEntry> functions;
  std::vector<ProcedureEntry> procedures;
};

Function ToFunction(const FunctionEntry& entry);
Procedure ToProcedure(const ProcedureEntry& entry);

}  // namespace nexus::cypher::apoc

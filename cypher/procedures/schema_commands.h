// CREATE and DROP of indexes and constraints.
#pragma once

#include "cypher/runtime/context.h"
#include "cypher/runtime/summary.h"
#include "storage/schema/schema.h"

namespace nexus::cypher {

struct SchemaCommand {
  enum class Action : uint8_t { kCreateIndex, kDropIndex, kCreateConstraint, kDropConstraint };

  Action action{};
  std::string name;          // Empty if none was given.
  bool conditional = false;  // IF EXISTS, or IF NOT EXISTS.

  // For CREATE.
  std::string index_kind;  // As written, in capitals: "", "RANGE", "TEXT", "VECTOR", "LOOKUP".
  ConstraintKind constraint_kind{};
  EntityKind entity{};
  std::vector<std::string> labels_or_types;  // More than one only for a full-text index.
  std::vector<std::string> keys;
  Type property_type;  // For IS :: TYPE.
  Datum options;       // A map, or null.
};

// Adds to the summary's counts, and warns of a conditional command that did nothing.
void RunSchemaCommand(const SchemaCommand& command, Context& context, Summary& summary);

}  // namespace nexus::cypher

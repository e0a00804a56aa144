// Between Cypher's types and those that a type constraint stores.
#pragma once

#include "cypher/value/type.h"
#include "storage/schema/schema.h"

namespace nexus::cypher {

// Throws kInvalidArgument for a type that a constraint cannot demand.
AllowedTypes ToAllowedTypes(Type type);

// "INTEGER | LIST<STRING NOT NULL>".
std::string AllowedTypesText(AllowedTypes allowed);

}  // namespace nexus::cypher

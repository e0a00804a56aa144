// Between the values of queries and those of the store.
#pragma once

#include "cypher/value/datum.h"

namespace nexus::cypher {

// An unsigned integer past the largest INTEGER becomes a FLOAT.
Datum FromStored(Value value);

// Whether it holds no node, relationship or path.
bool IsStorable(const Datum& datum);

// Throws kTypeError unless it is storable.
Value ToStored(const Datum& datum);

// Throws kTypeError for what openCypher refuses as a property: a map, or a list whose elements are
// not all of one plain type.
void RequireFlatProperty(const Datum& datum);

}  // namespace nexus::cypher

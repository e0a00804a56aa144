// Between the engine's values and the API's.
#pragma once

#include "nexus/v1/value.pb.h"
#include "storage/value/value.h"

namespace nexus::service {

// Leaves ranges and limits to CheckValue. Throws kInvalidArgument for a kind from a later version
// of the API, which would otherwise be taken for null and remove a property.
Value DecodeValue(const v1::Value& value);

// `out` must be empty.
void EncodeValue(Value value, v1::Value& out);

}  // namespace nexus::service

// Between the engine's values and the API's.
#pragma once

#include "base/value/value.h"
#include "nexus/v1/value.pb.h"

namespace nexus::service {

using PropertyMap = google::protobuf::Map<std::string, v1::Value>;

// A protobuf map has no order. This gives it one, so that equal requests write equal bytes.
std::vector<const PropertyMap::value_type*> SortedByKey(const PropertyMap& map);

// Leaves ranges and limits to CheckValue. Throws kInvalidArgument for a kind from a later version
// of the API, which would otherwise be taken for null and remove a property.
Value DecodeValue(const v1::Value& value);

// `out` must be empty.
void EncodeValue(Value value, v1::Value& out);

}  // namespace nexus::service

// The nested values of packed records, in CBOR (RFC 8949).
#pragma once

#include <string>
#include <string_view>

#include "nexus/v1/value.pb.h"

namespace nexus::packed {

// Map keys go in the order of their bytes, and a vector becomes an array. Throws for a temporal
// value or a point.
void AppendCbor(const v1::Value& value, std::string& out);

// Of exactly one item, without tags or chunked strings, whose maps have strings as keys. CBOR has
// one type of integer, which becomes signed here where it fits.
void DecodeCbor(std::string_view bytes, v1::Value& out);

}  // namespace nexus::packed

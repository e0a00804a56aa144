// Values in CBOR (RFC 8949), as packed records nest them. Both functions throw kInvalidArgument.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/value/value.h"

namespace nexus::formats {

// A vector becomes an array. Throws for a temporal value or a point.
void AppendCbor(const Value& value, std::string& out);

// Of exactly one item, without tags or chunked strings, whose maps have strings as keys. CBOR has
// one type of integer, which becomes signed here where it fits.
//
// An item of one byte takes a whole Value, so `require_memory` is called before a long list grows.
Value DecodeCbor(std::string_view bytes, void (*require_memory)(uint64_t bytes) = nullptr);

}  // namespace nexus::formats

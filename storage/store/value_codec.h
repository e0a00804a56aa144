// Values as bytes, for the WAL and for the values that strings.store holds.
#pragma once

#include "base/bytes.h"
#include "base/value/value.h"

namespace nexus {

// The type byte, then the payload.
void EncodeValue(Encoder& out, const Value& value);
Value DecodeValue(Decoder& in);

// The payload alone.
void EncodePayload(Encoder& out, const Value& value);
Value DecodePayload(Decoder& in, ValueType type);

// A vector's floats as they lie in memory.
std::string_view BytesOfVector(const Vector& vector);
Vector VectorOfBytes(std::string_view bytes);

// Whether two values would be stored alike. Unlike ==, it tells 0.0 from -0.0 and finds NaN equal.
bool Identical(const Value& left, const Value& right);

}  // namespace nexus

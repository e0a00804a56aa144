// The CBOR of nested values, with its errors as a Fault.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// It is only declared, to keep names such as List and Date out of the C++ client's headers.
namespace nexus::core {
struct Value;
}

namespace nexus::packed {

// Throws for a temporal value or a point, and then leaves `out` as it was.
void AppendNested(const core::Value& value, std::string& out);

using MemoryCheck = void (*)(uint64_t bytes);
core::Value DecodeNested(std::string_view bytes, MemoryCheck require_memory = nullptr);

// Lets another type of value be written and read. client/cpp/packed_values.h defines it for the
// API's, with ToInput and FromField.
template <typename Foreign>
struct Adapter {};
// Stands for the type that Field::ToValue gives.
struct ClientValue;

}  // namespace nexus::packed

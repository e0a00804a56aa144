#pragma once

#include <cstdint>
#include <string_view>

#include "base/value/value.h"

namespace nexus {

// No setting can raise the nesting limit past this, so a decoder can refuse anything deeper.
inline constexpr uint32_t kMaxNestingDepth = 1024;

// What may be written. Each field has the name of its setting.
struct Limits {
  uint64_t max_value_bytes = uint64_t{32} << 20;
  uint32_t max_nesting_depth = 256;
  uint32_t max_vector_dimensions = 8192;
  uint32_t max_name_bytes = 500;  // At most 511, which is the longest key in the catalog.
  uint64_t max_transaction_bytes = uint64_t{1} << 30;
};

// Throws kLimitExceeded, or kInvalidArgument for bad UTF-8, a field out of its range, or map keys
// out of order.
void CheckValue(const Value& value, const Limits& limits);

// Likewise for a name, which also may not be empty. `kind` is "label", "property key" or the like.
void CheckName(std::string_view kind, std::string_view name, const Limits& limits);

}  // namespace nexus

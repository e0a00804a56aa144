#pragma once

#include <string>
#include <string_view>

#include "base/value/value.h"

namespace nexus {

// "unknown" for a byte that is no type's.
std::string_view TypeName(ValueType type);

// A value's stored fields on one short line, for diagnosis. Long values are cut.
std::string DebugText(const Value& value);

}  // namespace nexus

#pragma once

#include <string_view>

#include "base/descriptor.h"

namespace nexus::formats {

// Writes all of `bytes`, or throws an Error that calls the file `name`.
void WriteAll(const Descriptor& file, std::string_view bytes, std::string_view name);

}  // namespace nexus::formats

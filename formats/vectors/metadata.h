#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <variant>
#include <vector>

namespace nexus::formats {

// EdgeVec's types, in the order of its tags. Text is UTF-8.
using MetadataValue = std::variant<std::string, int64_t, double, bool, std::vector<std::string>>;

// What a file says of one vector.
using Metadata = std::map<std::string, MetadataValue>;

using MetadataById = std::map<uint64_t, Metadata>;

}  // namespace nexus::formats

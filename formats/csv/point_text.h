// Points and options as neo4j-admin writes them: `{latitude: 55.6, longitude: 12.9}`.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "base/value/value.h"

namespace nexus {

// Reads a flat map in braces. Keys come back in lower case, and values without their quotes.
std::optional<std::map<std::string, std::string>> ParseBracedMap(std::string_view text);

// The SRID of "cartesian", "cartesian-3d", "wgs-84" or "wgs-84-3d", in any case.
std::optional<uint32_t> ParseCoordinateSystem(std::string_view name);

// Without `crs`, `srid` or a default, the names of the coordinates choose the system.
std::optional<Point> ParsePoint(std::string_view text, std::optional<uint32_t> default_srid);

}  // namespace nexus

#pragma once

#include "cypher/value/datum.h"

namespace nexus::cypher {

// Null if any value in the map is.
Datum PointFromMap(const Entries& fields);
Datum PointComponent(const Point& point, std::string_view name);

// "cartesian", "wgs-84-3d".
std::string_view CrsName(const Point& point);

}  // namespace nexus::cypher

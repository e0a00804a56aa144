#pragma once

#include "cypher/value/datum.h"

namespace nexus::cypher::temporal {

// A date, time or date-time moved by a duration, forward if `sign` is 1 and back if it is -1.
Datum AddDuration(const Datum& instant, const Duration& duration, int sign);

enum class Measure : uint8_t { kAllUnits, kMonths, kDays, kSeconds };

// Where one of the two lacks a date or a zone, it takes the other's.
Duration Between(const Datum& from, const Datum& to, Measure measure);

}  // namespace nexus::cypher::temporal

#pragma once

#include "base/time/iso_format.h"
#include "cypher/value/datum.h"

namespace nexus::cypher::temporal {

// A date, time, date-time or duration as ISO 8601 text.
std::string Format(const Datum& value, TimeStyle style);

}  // namespace nexus::cypher::temporal

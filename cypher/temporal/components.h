#pragma once

#include "cypher/value/datum.h"

namespace nexus::cypher::temporal {

// `d.year`, `d.secondsOfMinute`. Each throws kInvalidArgument if the value has no such component.
Datum InstantComponent(const Datum& instant, std::string_view name);
Datum DurationComponent(const Duration& duration, std::string_view name);

}  // namespace nexus::cypher::temporal

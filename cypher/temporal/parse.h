// ISO 8601, as Cypher reads it. Each function throws kInvalidArgument for a text that is not.
#pragma once

#include "cypher/temporal/moment.h"

namespace nexus::cypher::temporal {

// A date, time or date-time of that kind.
Datum ParseInstant(Kind kind, std::string_view text);

Duration ParseDuration(std::string_view text);

// An offset, or an IANA name.
Zone ParseZone(std::string_view text);

}  // namespace nexus::cypher::temporal

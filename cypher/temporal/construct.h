// Dates, times and date-times from their fields and from each other. Each function throws
// kInvalidArgument for fields that do not make one. `now` gives a named zone its offset where there
// is no date to go by.
#pragma once

#include "cypher/temporal/moment.h"

namespace nexus::cypher::temporal {

Datum FromMap(Kind kind, const Entries& fields, WallTime now);

// The parts of another temporal value that this kind has.
Datum Select(Kind kind, const Datum& instant);

// The start of the unit that holds the instant, with `fields` then set.
Datum Truncate(Kind kind, std::string_view unit, const Datum& instant, const Entries& fields,
               WallTime now);

}  // namespace nexus::cypher::temporal

// Making durations. Each function throws kArithmeticError if the length in seconds would not fit an
// integer.
#pragma once

#include <span>

#include "cypher/temporal/calendar.h"
#include "cypher/value/datum.h"

namespace nexus::cypher::temporal {

Duration MakeDuration(Wide months, Wide days, Wide seconds, Wide nanos);

// The fraction of each part is carried into the next, with a month of 30.436875 days.
Duration ApproximateDuration(double months, double days, double seconds, double nanos);

// From numbers named years, quarters, months, weeks, days, hours and so on down to nanoseconds.
Duration DurationFromMap(std::span<const Entry> fields);

// `sign` is 1 or -1.
Duration AddDurations(const Duration& left, const Duration& right, int64_t times);
Duration MultiplyDuration(const Duration& duration, const Datum& factor);
Duration DivideDuration(const Duration& duration, double divisor);

}  // namespace nexus::cypher::temporal

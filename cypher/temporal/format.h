// Temporal values as ISO 8601 text.
#pragma once

#include "cypher/value/datum.h"

namespace nexus::cypher::temporal {

enum class TimeStyle : uint8_t {
  // 12:30:00 and 12:30:00.25, as toString() gives them.
  kWithSeconds,
  // 12:30 and 12:30:00.250, as openCypher shows a result.
  kShortest,
};

// Of a date, time, date-time or duration.
std::string Format(const Datum& value, TimeStyle style);

// "Z", "+01:00", "-00:53:28".
std::string FormatOffset(int32_t seconds);

}  // namespace nexus::cypher::temporal

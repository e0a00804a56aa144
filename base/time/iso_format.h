// Dates, times and durations as ISO 8601 text.
#pragma once

#include <cstdint>
#include <string>

#include "base/value/value.h"

namespace nexus {

enum class TimeStyle : uint8_t {
  // 12:30:00 and 12:30:00.25, as in JSON and from Cypher's toString().
  kWithSeconds,
  // 12:30 and 12:30:00.250, as openCypher shows a result.
  kShortest,
};

std::string FormatIso(Date date);
std::string FormatIso(LocalTime time, TimeStyle style = TimeStyle::kWithSeconds);
std::string FormatIso(Time time, TimeStyle style = TimeStyle::kWithSeconds);
std::string FormatIso(LocalDateTime time, TimeStyle style = TimeStyle::kWithSeconds);
std::string FormatIso(const DateTime& time, TimeStyle style = TimeStyle::kWithSeconds);
std::string FormatIso(const Duration& duration);

// "Z", "+01:00", "-00:53:28".
std::string FormatOffset(int32_t seconds);

}  // namespace nexus

// Dates, times and durations from the ISO 8601 text of files and JSON. What base/time/iso_format.h
// prints reads back equal.
#pragma once

#include <absl/time/time.h>

#include <optional>
#include <string>
#include <string_view>

#include "base/value/value.h"

namespace nexus {

// Where times that name no offset are taken to be.
struct TimeZone {
  absl::TimeZone rules = absl::UTCTimeZone();
  std::string name;  // Empty for a fixed offset.
};

// An offset such as "+02:00", or a name such as "Europe/Paris".
std::optional<TimeZone> ParseTimeZone(std::string_view text);

// 2015-07-21, 20150721, 2015-07, 2015, 2015-W30-2, 2015-202, or with a signed year: +12015-07-21.
std::optional<Date> ParseDate(std::string_view text);
// By a strptime pattern such as "%d/%m/%Y".
std::optional<Date> ParseDate(std::string_view text, const std::string& pattern);
// 21:40:32.142, 214032.142, 21:40, 21.
std::optional<LocalTime> ParseLocalTime(std::string_view text);
// A local time, then Z, +01:00, +0100, +01 or nothing.
std::optional<Time> ParseTime(std::string_view text, const TimeZone& zone = {});
// A date, then T or a space and a local time, or nothing for midnight.
std::optional<LocalDateTime> ParseLocalDateTime(std::string_view text);
// A local date and time, then an offset, a zone such as [Europe/Paris], both or neither.
std::optional<DateTime> ParseDateTime(std::string_view text, const TimeZone& zone = {});

// P1Y2M3DT4H5M6.5S, P2.5W or P0001-02-03T04:05:06. The whole and each amount may have a sign. A
// fraction of a month or day carries into the smaller units, as in Cypher.
std::optional<Duration> ParseDuration(std::string_view text);

}  // namespace nexus

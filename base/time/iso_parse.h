// Dates and times as ISO 8601 text, in the forms that Cypher reads. What is printed reads back
// equal.
#pragma once

#include <absl/time/time.h>

#include <optional>
#include <string>
#include <string_view>

#include "nexus/v1/value.pb.h"

namespace nexus {

// Where times that name no offset are taken to be.
struct TimeZone {
  absl::TimeZone rules = absl::UTCTimeZone();
  std::string name;  // Empty for a fixed offset.
};

// An offset such as "+02:00", or a name such as "Europe/Paris".
std::optional<TimeZone> ParseTimeZone(std::string_view text);

// 2015-07-21, 20150721, 2015-07, 2015, 2015-W30-2, 2015-202, or with a signed year: +12015-07-21.
std::optional<v1::Date> ParseDate(std::string_view text);
// By a strptime pattern such as "%d/%m/%Y".
std::optional<v1::Date> ParseDate(std::string_view text, const std::string& pattern);
// 21:40:32.142, 214032.142, 21:40, 21.
std::optional<v1::LocalTime> ParseLocalTime(std::string_view text);
// A local time, then Z, +01:00, +0100, +01 or nothing.
std::optional<v1::Time> ParseTime(std::string_view text, const TimeZone& zone = {});
// A date, then T or a space and a local time, or nothing for midnight.
std::optional<v1::LocalDateTime> ParseLocalDateTime(std::string_view text);
// A local date and time, then an offset, a zone such as [Europe/Paris], both or neither.
std::optional<v1::DateTime> ParseDateTime(std::string_view text, const TimeZone& zone = {});

std::string Format(const v1::Date& date);
std::string Format(const v1::LocalTime& time);
std::string Format(const v1::Time& time);
std::string Format(const v1::LocalDateTime& date_time);
std::string Format(const v1::DateTime& date_time);

// Such as ".25", or empty for 0.
std::string FormatFraction(int64_t billionths);

}  // namespace nexus

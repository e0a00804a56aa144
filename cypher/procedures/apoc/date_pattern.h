// Java's patterns for dates and times, in English and on the Gregorian calendar.
#pragma once

#include "cypher/procedures/apoc/values.h"
#include "cypher/temporal/moment.h"

namespace nexus::cypher::apoc {

// The two differ in some letters: u is the day of the week or the year, and S counts milliseconds
// or digits of a fraction. Only the first is lenient in what it parses.
enum class DateDialect : uint8_t { kSimpleDateFormat, kDateTimeFormatter };

struct DateToken {
  char letter = 0;  // 0 for a text; [ and ] enclose what is optional.
  int count = 0;
  std::string text;
};

// For kDateTimeFormatter, it may be the name of a format, such as iso_date.
Buffer<DateToken> ReadDatePattern(std::string_view pattern, DateDialect dialect);

inline constexpr std::array<std::string_view, 12> kMonthNames = {
    "January", "February", "March",     "April",   "May",      "June",
    "July",    "August",   "September", "October", "November", "December"};
inline constexpr std::array<std::string_view, 7> kDayNames = {
    "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"};

// As java.util.TimeZone: a name, an old one such as PST, or GMT+2. Empty for anything else.
std::optional<temporal::Zone> FindJavaZone(std::string_view name);

Text FormatMoment(const temporal::Moment& moment, std::string_view pattern, DateDialect dialect,
                  Context& context);

struct ParsedMoment {
  // With 1970-01-01 and midnight for what the text lacks.
  temporal::Moment moment;
  bool has_year = false;
  bool has_month = false;
  bool has_day = false;
  bool has_time = false;
};

// `zone` is for a text that names none.
ParsedMoment ParseMoment(std::string_view text, std::string_view pattern, DateDialect dialect,
                         const temporal::Zone& zone, Context& context);

}  // namespace nexus::cypher::apoc

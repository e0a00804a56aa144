#include "base/time/iso_parse.h"

#include <absl/strings/ascii.h>
#include <absl/time/civil_time.h>
#include <absl/time/clock.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "base/time/time_zone.h"
#include "proto/notation/text_cursor.h"

namespace nexus {
namespace {

constexpr int64_t kNanosPerSecond = 1'000'000'000;
constexpr int kMaxOffsetSeconds = 18 * 3600;
constexpr absl::CivilDay kEpochDay(1970, 1, 1);
constexpr absl::CivilSecond kEpochSecond(1970, 1, 1);

std::optional<absl::CivilDay> TakeWeekDate(TextCursor& in, int64_t year) {
  const std::optional<uint64_t> week = in.TakeDigits(2);
  const std::optional<uint64_t> day = in.Take("-") || in.CountDigits() > 0 ? in.TakeDigits(1) : 1;
  if (!week || !day || *day < 1 || *day > 7) return std::nullopt;
  // Week 1 holds 4 January, and a week belongs to the year of its Thursday.
  const absl::CivilDay monday =
      absl::PrevWeekday(absl::CivilDay(year, 1, 5), absl::Weekday::monday) +
      (static_cast<int64_t>(*week) - 1) * 7;
  if ((monday + 3).year() != year) return std::nullopt;
  return monday + static_cast<int64_t>(*day - 1);
}

std::optional<absl::CivilDay> TakeDate(TextCursor& in) {
  const char sign = in.Take("+-");
  const size_t year_digits = sign != 0 ? in.CountDigits() : 4;
  const auto digits = year_digits <= 10 ? in.TakeDigits(year_digits) : std::nullopt;
  if (!digits || year_digits < 4) return std::nullopt;
  const int64_t year = static_cast<int64_t>(*digits) * (sign == '-' ? -1 : 1);

  const bool extended = in.Take("-") != 0;
  if (in.Take("W") != 0) return TakeWeekDate(in, year);
  if (in.CountDigits() == 3) {
    const absl::CivilDay date(year, 1, static_cast<int64_t>(*in.TakeDigits(3)));
    return date.year() == year ? std::optional(date) : std::nullopt;
  }
  std::optional<uint64_t> month = 1;
  std::optional<uint64_t> day = 1;
  if (extended) {
    month = in.TakeDigits(std::min<size_t>(in.CountDigits(), 2));
    if (in.Take("-") != 0) day = in.TakeDigits(std::min<size_t>(in.CountDigits(), 2));
  } else if (in.CountDigits() > 0) {
    month = in.TakeDigits(2);
    if (in.CountDigits() > 0) day = in.TakeDigits(2);
  }
  if (!month || !day) return std::nullopt;
  const absl::CivilDay date(year, static_cast<int64_t>(*month), static_cast<int64_t>(*day));
  if (date.month() != static_cast<int>(*month) || date.day() != static_cast<int>(*day)) {
    return std::nullopt;
  }
  return date;
}

// Hours, minutes and seconds, of which the later may be left out. Returns nanoseconds.
std::optional<int64_t> TakeClock(TextCursor& in) {
  const std::optional<uint64_t> hours = in.TakeDigits(in.rest().find(':') == 1 ? 1 : 2);
  std::optional<uint64_t> minutes = 0;
  std::optional<uint64_t> seconds = 0;
  std::optional<uint64_t> nanos = 0;
  const auto has_part = [&in] { return in.Take(":") != 0 || in.CountDigits() > 0; };
  if (has_part()) {
    minutes = in.TakeDigits(2);
    if (has_part()) {
      seconds = in.TakeDigits(2);
      nanos = in.TakeFraction();
    }
  }
  if (!hours || !minutes || !seconds || !nanos || *hours > 23 || *minutes > 59 || *seconds > 59) {
    return std::nullopt;
  }
  return ((*hours * 60 + *minutes) * 60 + *seconds) * kNanosPerSecond + *nanos;
}

std::optional<int> ParseOffset(std::string_view text) {
  if (text == "Z" || text == "z") return 0;
  TextCursor in(text);
  const char sign = in.Take("+-");
  const std::optional<int64_t> nanos = TakeClock(in);
  if (sign == 0 || !nanos || !in.at_end() || *nanos % kNanosPerSecond != 0 ||
      *nanos > kMaxOffsetSeconds * kNanosPerSecond) {
    return std::nullopt;
  }
  return static_cast<int>(*nanos / kNanosPerSecond) * (sign == '-' ? -1 : 1);
}

std::optional<v1::LocalDateTime> TakeLocalDateTime(TextCursor& in) {
  const std::optional<absl::CivilDay> date = TakeDate(in);
  const std::optional<int64_t> nanos = in.Take("Tt ") != 0 ? TakeClock(in) : 0;
  if (!date || !nanos) return std::nullopt;
  v1::LocalDateTime result;
  result.set_seconds(absl::CivilSecond(*date) - kEpochSecond + *nanos / kNanosPerSecond);
  result.set_nanos(static_cast<int32_t>(*nanos % kNanosPerSecond));
  return result;
}

v1::Date DateOf(absl::CivilDay day) {
  v1::Date date;
  date.set_days(day - kEpochDay);
  return date;
}

std::string FormatDay(absl::CivilDay day) {
  const char* sign = day.year() < 0 ? "-" : (day.year() > 9999 ? "+" : "");
  return fmt::format("{}{:04}-{:02}-{:02}", sign, std::abs(day.year()), day.month(), day.day());
}

std::string FormatClock(int64_t nanos) {
  const int64_t seconds = nanos / kNanosPerSecond;
  return fmt::format("{:02}:{:02}:{:02}{}", seconds / 3600, seconds / 60 % 60, seconds % 60,
                     FormatFraction(nanos % kNanosPerSecond));
}

std::string FormatOffset(int seconds) {
  if (seconds == 0) return "Z";
  std::string text = (seconds < 0 ? '-' : '+') + FormatClock(std::abs(seconds) * kNanosPerSecond);
  if (seconds % 60 == 0) text.resize(text.size() - 3);
  return text;
}

std::string FormatCivil(int64_t seconds, int32_t nanos) {
  const absl::CivilSecond time = kEpochSecond + seconds;
  const absl::CivilDay day(time);
  return FormatDay(day) + 'T' +
         FormatClock((time - absl::CivilSecond(day)) * kNanosPerSecond + nanos);
}

}  // namespace

std::optional<TimeZone> ParseTimeZone(std::string_view text) {
  if (const std::optional<int> offset = ParseOffset(text)) {
    return TimeZone{.rules = absl::FixedTimeZone(*offset)};
  }
  const std::optional<absl::TimeZone> rules = FindTimeZone(text);
  if (!rules) return std::nullopt;
  return TimeZone{*rules, std::string(text)};
}

std::optional<v1::Date> ParseDate(std::string_view text) {
  TextCursor in(text);
  const std::optional<absl::CivilDay> day = TakeDate(in);
  if (!day || !in.at_end()) return std::nullopt;
  return DateOf(*day);
}

std::optional<v1::Date> ParseDate(std::string_view text, const std::string& pattern) {
  absl::Time time;
  if (!absl::ParseTime(pattern, std::string(text), &time, nullptr)) return std::nullopt;
  const absl::CivilDay day = absl::ToCivilDay(time, absl::UTCTimeZone());
  // %Y takes any number of digits, and would read "1/2/24" as a day of the year 24.
  if (day.year() < 100 || day.year() > 9999) return std::nullopt;
  return DateOf(day);
}

std::optional<v1::LocalTime> ParseLocalTime(std::string_view text) {
  TextCursor in(text);
  const std::optional<int64_t> nanos = TakeClock(in);
  if (!nanos || !in.at_end()) return std::nullopt;
  v1::LocalTime time;
  time.set_nanos(*nanos);
  return time;
}

std::optional<v1::Time> ParseTime(std::string_view text, const TimeZone& zone) {
  TextCursor in(text);
  const std::optional<int64_t> nanos = TakeClock(in);
  // With no date to go by, a named zone has the offset that it has now, as in Cypher.
  const std::optional<int> offset =
      in.at_end() ? zone.rules.At(absl::Now()).offset : ParseOffset(in.rest());
  if (!nanos || !offset) return std::nullopt;
  v1::Time time;
  time.set_nanos(*nanos);
  time.set_offset_seconds(*offset);
  return time;
}

std::optional<v1::LocalDateTime> ParseLocalDateTime(std::string_view text) {
  TextCursor in(text);
  std::optional<v1::LocalDateTime> result = TakeLocalDateTime(in);
  return in.at_end() ? result : std::nullopt;
}

std::optional<v1::DateTime> ParseDateTime(std::string_view text, const TimeZone& zone) {
  v1::DateTime result;
  if (const size_t bracket = text.find('['); bracket != text.npos && text.ends_with(']')) {
    result.set_zone(std::string(text.substr(bracket + 1, text.size() - bracket - 2)));
    text = text.substr(0, bracket);
  }
  TextCursor in(text);
  const std::optional<v1::LocalDateTime> local = TakeLocalDateTime(in);
  if (!local) return std::nullopt;
  result.set_nanos(local->nanos());

  // A written offset wins over the zone's rules, which differ between machines.
  if (!in.at_end()) {
    const std::optional<int> offset = ParseOffset(in.rest());
    if (!offset) return std::nullopt;
    result.set_seconds(local->seconds() - *offset);
    result.set_offset_seconds(*offset);
    return result;
  }
  const std::optional<TimeZone> place = result.zone().empty() ? zone : ParseTimeZone(result.zone());
  if (!place) return std::nullopt;
  const absl::Time instant = place->rules.At(kEpochSecond + local->seconds()).pre;
  result.set_seconds(absl::ToUnixSeconds(instant));
  result.set_offset_seconds(place->rules.At(instant).offset);
  result.set_zone(place->name);
  return result;
}

std::string Format(const v1::Date& date) { return FormatDay(kEpochDay + date.days()); }

std::string Format(const v1::LocalTime& time) { return FormatClock(time.nanos()); }

std::string Format(const v1::Time& time) {
  return FormatClock(time.nanos()) + FormatOffset(time.offset_seconds());
}

std::string Format(const v1::LocalDateTime& date_time) {
  return FormatCivil(date_time.seconds(), date_time.nanos());
}

std::string Format(const v1::DateTime& date_time) {
  return FormatCivil(date_time.seconds() + date_time.offset_seconds(), date_time.nanos()) +
         FormatOffset(date_time.offset_seconds()) +
         (date_time.zone().empty() ? "" : '[' + date_time.zone() + ']');
}

std::string FormatFraction(int64_t billionths) {
  if (billionths == 0) return "";
  std::string text = fmt::format(".{:09}", billionths);
  text.erase(text.find_last_not_of('0') + 1);
  return text;
}

}  // namespace nexus

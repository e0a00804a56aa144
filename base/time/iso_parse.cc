#include "base/time/iso_parse.h"

#include <absl/time/civil_time.h>
#include <absl/time/clock.h>

#include "base/time/calendar.h"
#include "base/time/iso_reader.h"
#include "base/time/time_zone.h"

namespace nexus {
namespace {

std::optional<IsoInstant> ReadData(std::string_view text, IsoReader::Parts parts) {
  return IsoReader(text, IsoDialect::kData).ReadInstant(parts);
}

LocalDateTime LocalPartOf(const IsoInstant& instant) {
  const int64_t nanos = instant.nanos.value_or(0);
  return {instant.day.value_or(0) * calendar::kSecondsPerDay + nanos / calendar::kNanosPerSecond,
          static_cast<int32_t>(nanos % calendar::kNanosPerSecond)};
}

}  // namespace

std::optional<TimeZone> ParseTimeZone(std::string_view text) {
  if (const std::optional<int32_t> offset = IsoReader(text, IsoDialect::kData).ReadOffset()) {
    return TimeZone{.rules = absl::FixedTimeZone(*offset)};
  }
  const std::optional<absl::TimeZone> rules = FindTimeZone(text);
  if (!rules) return std::nullopt;
  return TimeZone{*rules, std::string(text)};
}

std::optional<Date> ParseDate(std::string_view text) {
  const std::optional<int64_t> day = IsoReader(text, IsoDialect::kData).ReadDate();
  if (!day) return std::nullopt;
  return Date{*day};
}

std::optional<Date> ParseDate(std::string_view text, const std::string& pattern) {
  absl::Time time;
  if (!absl::ParseTime(pattern, std::string(text), &time, nullptr)) return std::nullopt;
  const absl::CivilDay day = absl::ToCivilDay(time, absl::UTCTimeZone());
  // %Y takes any number of digits, and would read "1/2/24" as a day of the year 24.
  if (day.year() < 100 || day.year() > 9999) return std::nullopt;
  return Date{day - absl::CivilDay(1970, 1, 1)};
}

std::optional<LocalTime> ParseLocalTime(std::string_view text) {
  const std::optional<IsoInstant> read = ReadData(text, {.time = true});
  if (!read) return std::nullopt;
  return LocalTime{read->nanos.value_or(0)};
}

std::optional<Time> ParseTime(std::string_view text, const TimeZone& zone) {
  const std::optional<IsoInstant> read = ReadData(text, {.time = true, .zone = true});
  if (!read) return std::nullopt;
  // With no date to go by, a named zone has the offset that it has now, as in Cypher.
  return Time{read->nanos.value_or(0),
              read->offset_seconds ? *read->offset_seconds : zone.rules.At(absl::Now()).offset};
}

std::optional<LocalDateTime> ParseLocalDateTime(std::string_view text) {
  const std::optional<IsoInstant> read = ReadData(text, {.date = true, .time = true});
  if (!read) return std::nullopt;
  return LocalPartOf(*read);
}

std::optional<DateTime> ParseDateTime(std::string_view text, const TimeZone& zone) {
  const std::optional<IsoInstant> read = ReadData(text, {.date = true, .time = true, .zone = true});
  if (!read) return std::nullopt;
  const LocalDateTime local = LocalPartOf(*read);
  const std::string_view name = read->zone.value_or("");
  // A written offset wins over the zone's rules, which differ between machines.
  if (const std::optional<int32_t> offset = read->offset_seconds) {
    return DateTime{local.seconds - *offset, local.nanos, *offset, std::string(name)};
  }
  const std::optional<TimeZone> place = name.empty() ? zone : ParseTimeZone(name);
  if (!place) return std::nullopt;
  const absl::Time instant = place->rules.At(absl::CivilSecond(1970) + local.seconds).pre;
  return DateTime{absl::ToUnixSeconds(instant), local.nanos, place->rules.At(instant).offset,
                  place->name};
}

std::optional<Duration> ParseDuration(std::string_view text) {
  using calendar::kNanosPerDay;
  using calendar::Wide;
  constexpr int64_t kBillion = calendar::kNanosPerSecond;
  const std::optional<IsoDuration> read = IsoReader(text, IsoDialect::kData).ReadDuration();
  if (!read) return std::nullopt;
  // These and the next three are in billionths.
  const auto amount_of = [&](IsoDuration::Unit unit) {
    const auto [sign, whole, billionths] = read->amounts[unit].value_or(IsoDuration::Amount{});
    return (Wide{whole} * kBillion + billionths.value_or(0)) * sign * read->sign;
  };
  const Wide all_months = amount_of(IsoDuration::kYears) * 12 + amount_of(IsoDuration::kMonths);
  const Wide all_days = amount_of(IsoDuration::kWeeks) * 7 + amount_of(IsoDuration::kDays);
  const Wide all_seconds = amount_of(IsoDuration::kHours) * 3600 +
                           amount_of(IsoDuration::kMinutes) * 60 + amount_of(IsoDuration::kSeconds);

  const Wide carried_nanos = all_months % kBillion * calendar::kSecondsPerMonth +
                             all_days % kBillion * calendar::kSecondsPerDay;
  const Wide months = all_months / kBillion;
  const Wide days = all_days / kBillion + carried_nanos / kNanosPerDay;
  const Wide nanos = all_seconds + carried_nanos % kNanosPerDay;
  const Wide seconds = calendar::FloorDivide(nanos, kBillion);
  for (const Wide amount : {months, days, seconds}) {
    if (amount < INT64_MIN || amount > INT64_MAX) return std::nullopt;
  }
  return Duration{static_cast<int64_t>(months), static_cast<int64_t>(days),
                  static_cast<int64_t>(seconds),
                  static_cast<int32_t>(calendar::FloorModulo(nanos, kBillion))};
}

}  // namespace nexus

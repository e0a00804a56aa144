#include "cypher/temporal/components.h"

#include <array>

#include "base/time/iso_format.h"
#include "cypher/temporal/moment.h"
#include "cypher/temporal/names.h"

namespace nexus::cypher::temporal {
namespace {

Datum Checked(Wide number, std::string_view name) {
  if (number >= INT64_MIN && number <= INT64_MAX)
    return Datum::Integer(static_cast<int64_t>(number));
  throw Error(ErrorCode::kArithmeticError, "The value's {} do not fit an INTEGER.", name)
      .Because("IntegerOverflow");
}

struct InstantPart {
  enum Source : uint8_t { kDate, kTime, kOffset, kEpoch, kOffsetText, kZoneText };

  std::string_view name;
  Source source;
  DateField field = {};
  int64_t unit = 1;
  int64_t modulus = 0;
};

constexpr auto kInstantParts = std::to_array<InstantPart>({
    {"year", InstantPart::kDate, DateField::kYear},
    {"quarter", InstantPart::kDate, DateField::kQuarter},
    {"month", InstantPart::kDate, DateField::kMonth},
    {"week", InstantPart::kDate, DateField::kWeek},
    {"weekYear", InstantPart::kDate, DateField::kWeekYear},
    {"day", InstantPart::kDate, DateField::kDay},
    {"ordinalDay", InstantPart::kDate, DateField::kOrdinalDay},
    {"dayOfQuarter", InstantPart::kDate, DateField::kDayOfQuarter},
    {"quarterDay", InstantPart::kDate, DateField::kDayOfQuarter},
    {"dayOfWeek", InstantPart::kDate, DateField::kDayOfWeek},
    {"weekDay", InstantPart::kDate, DateField::kDayOfWeek},
    {"hour", InstantPart::kTime, {}, 3600 * kNanosPerSecond, 24},
    {"minute", InstantPart::kTime, {}, 60 * kNanosPerSecond, 60},
    {"second", InstantPart::kTime, {}, kNanosPerSecond, 60},
    {"millisecond", InstantPart::kTime, {}, 1'000'000, 1000},
    {"microsecond", InstantPart::kTime, {}, 1000, 1'000'000},
    {"nanosecond", InstantPart::kTime, {}, 1, kNanosPerSecond},
    {"timezone", InstantPart::kZoneText},
    {"offset", InstantPart::kOffsetText},
    {"offsetMinutes", InstantPart::kOffset, {}, 60},
    {"offsetSeconds", InstantPart::kOffset},
    {"epochSeconds", InstantPart::kEpoch, {}, 1000},
    {"epochMillis", InstantPart::kEpoch},
});

struct DurationPart {
  enum Source : uint8_t { kMonths, kDays, kSeconds, kNanos };

  std::string_view name;
  Source source;
  int64_t unit = 1;
  int64_t modulus = 0;
};

constexpr auto kDurationParts = std::to_array<DurationPart>({
    {"years", DurationPart::kMonths, 12},
    {"quarters", DurationPart::kMonths, 3},
    {"months", DurationPart::kMonths},
    {"weeks", DurationPart::kDays, 7},
    {"days", DurationPart::kDays},
    {"hours", DurationPart::kSeconds, 3600},
    {"minutes", DurationPart::kSeconds, 60},
    {"seconds", DurationPart::kSeconds},
    {"milliseconds", DurationPart::kNanos, 1'000'000},
    {"microseconds", DurationPart::kNanos, 1000},
    {"nanoseconds", DurationPart::kNanos},
    {"quartersOfYear", DurationPart::kMonths, 3, 4},
    {"monthsOfYear", DurationPart::kMonths, 1, 12},
    {"monthsOfQuarter", DurationPart::kMonths, 1, 3},
    {"daysOfWeek", DurationPart::kDays, 1, 7},
    {"minutesOfHour", DurationPart::kSeconds, 60, 60},
    {"secondsOfMinute", DurationPart::kSeconds, 1, 60},
    {"millisecondsOfSecond", DurationPart::kNanos, 1'000'000, 1000},
    {"microsecondsOfSecond", DurationPart::kNanos, 1000, 1'000'000},
    {"nanosecondsOfSecond", DurationPart::kNanos, 1, kNanosPerSecond},
});

}  // namespace

Datum InstantComponent(const Datum& instant, std::string_view name) {
  const InstantPart& part = Named(kInstantParts, name, "A temporal value has no component");
  const Moment moment = Moment::Of(instant);
  switch (part.source) {
    case InstantPart::kDate:
      if (moment.day) return Datum::Integer(FieldOf(*moment.day, part.field));
      break;
    case InstantPart::kTime:
      if (moment.nanos) return Datum::Integer(*moment.nanos / part.unit % part.modulus);
      break;
    case InstantPart::kOffset:
      if (moment.zone) return Datum::Integer(moment.zone->offset / part.unit);
      break;
    case InstantPart::kEpoch:
      if (moment.zone && moment.day) {
        // As in Neo4j, milliseconds are rounded down, and seconds from those towards zero.
        return Checked(FloorDivide(moment.instant(), 1'000'000) / part.unit, part.name);
      }
      break;
    case InstantPart::kZoneText:
      if (instant.is(Kind::kDateTime) && !instant.date_time().zone.empty()) {
        return Datum::String(std::string_view(instant.date_time().zone));
      }
      [[fallthrough]];
    case InstantPart::kOffsetText:
      if (moment.zone) return Datum::String(FormatOffset(moment.zone->offset));
      break;
  }
  throw Error(ErrorCode::kInvalidArgument, "A {} has no {}.", KindName(instant.kind()), part.name)
      .Because("InvalidArgumentValue");
}

QuickComponent::QuickComponent(std::string_view name) {
  for (size_t i = 0; i < kInstantParts.size(); ++i) {
    const InstantPart& part = kInstantParts[i];
    if ((part.source <= InstantPart::kTime || part.source == InstantPart::kEpoch) &&
        SameName(part.name, name))
      part_ = i;
  }
}

std::optional<int64_t> QuickComponent::Of(const Datum& value) const {
  // It takes the days that are this near to 1970, and adds as many to make them positive.
  constexpr int64_t kBiasDays = int64_t{1} << 23;
  if (!part_) return std::nullopt;
  const InstantPart& part = kInstantParts[*part_];
  if (value.is(Kind::kDate) && part.source == InstantPart::kDate)
    return FieldOf(value.date().days, part.field);
  if (!value.is_plain_moment()) return std::nullopt;
  const uint64_t seconds = value.word() + value.moment_offset() + kBiasDays * kSecondsPerDay;
  if (seconds >= 2 * kBiasDays * kSecondsPerDay) return std::nullopt;
  if (part.source == InstantPart::kEpoch) {
    if (!value.is(Kind::kDateTime)) return std::nullopt;
    return (static_cast<int64_t>(value.word()) * 1000 + value.moment_nanos() / 1'000'000) /
           part.unit;
  }
  if (part.source == InstantPart::kDate)
    return FieldOf(static_cast<int64_t>(seconds / kSecondsPerDay) - kBiasDays, part.field);
  const int64_t nanos =
      static_cast<int64_t>(seconds % kSecondsPerDay) * kNanosPerSecond + value.moment_nanos();
  return nanos / part.unit % part.modulus;
}

Datum DurationComponent(const Duration& duration, std::string_view name) {
  const DurationPart& part = Named(kDurationParts, name, "A duration has no component");
  if (part.source == DurationPart::kNanos) {
    const Wide seconds = part.modulus == 0 ? duration.seconds : 0;
    return Checked(FloorDivide(seconds * kNanosPerSecond + duration.nanos, part.unit), part.name);
  }
  const int64_t amount =
      std::array{duration.months, duration.days, duration.seconds}[part.source] / part.unit;
  return Datum::Integer(part.modulus == 0 ? amount : amount % part.modulus);
}

}  // namespace nexus::cypher::temporal

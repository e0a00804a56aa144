#include "cypher/temporal/arithmetic.h"

#include "cypher/temporal/duration.h"
#include "cypher/temporal/moment.h"

namespace nexus::cypher::temporal {
namespace {

void MoveDate(Moment& moment, Wide months, Wide days) {
  if (months != 0) {
    moment.day = AddMonths(*moment.day, months);
    moment.Resolve();
  }
  if (days != 0) {
    moment.day = CheckedDay(*moment.day + days);
    moment.Resolve();
  }
}

void Complete(Moment& moment, const Moment& other) {
  if (!moment.nanos) moment.nanos = 0;
  if (!moment.day) moment.day = other.day;
  if (moment.zone || !other.zone) return;
  // With no offset to prefer, a repeated time is the earlier one.
  moment.zone = other.zone->named ? Zone::Of(*other.zone->named) : other.zone;
  moment.Resolve();
}

// The last date on the way to `to` on which the clock shows the time of `from`.
int64_t LastWholeDay(const Moment& from, const Moment& to) {
  if (*to.day > *from.day && *to.nanos < *from.nanos) return *to.day - 1;
  if (*to.day < *from.day && *to.nanos > *from.nanos) return *to.day + 1;
  return *to.day;
}

}  // namespace

Datum AddDuration(const Datum& instant, const Duration& duration, int sign) {
  Moment moment = Moment::Of(instant);
  const Wide months = Wide{duration.months} * sign;
  const Wide nanos = (Wide{duration.seconds} * kNanosPerSecond + duration.nanos) * sign;
  if (!moment.day) {
    moment.nanos = FloorModulo(*moment.nanos + nanos, kNanosPerDay);
  } else if (!moment.nanos) {
    MoveDate(moment, months, (Wide{duration.days} + duration.seconds / kSecondsPerDay) * sign);
  } else {
    MoveDate(moment, months, Wide{duration.days} * sign);
    moment = Moment::At(moment.instant() + nanos, moment.zone.value_or(Zone()));
  }
  return moment.As(instant.kind());
}

Duration Between(const Datum& from, const Datum& to, Measure measure) {
  Moment first = Moment::Of(from);
  Moment last = Moment::Of(to);
  const bool both_have_dates = first.day && last.day;
  Complete(first, last);
  Complete(last, first);
  if (measure == Measure::kSeconds || (measure == Measure::kAllUnits && !both_have_dates)) {
    return MakeDuration(0, 0, 0, last.instant() - first.instant());
  }
  if (!first.day) {
    throw Error(ErrorCode::kInvalidArgument,
                "There are no days or months between two times. Use duration.inSeconds().")
        .Because("InvalidArgumentValue");
  }
  if (first.zone) last = Moment::At(last.instant(), *first.zone);
  const int64_t months =
      measure == Measure::kDays ? 0 : MonthsBetween(*first.day, LastWholeDay(first, last));
  if (measure == Measure::kMonths) return MakeDuration(months, 0, 0, 0);
  MoveDate(first, months, 0);
  const int64_t days = LastWholeDay(first, last) - *first.day;
  if (measure == Measure::kDays) return MakeDuration(0, days, 0, 0);
  MoveDate(first, 0, days);
  return MakeDuration(months, days, 0, last.instant() - first.instant());
}

}  // namespace nexus::cypher::temporal

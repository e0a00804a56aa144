#include "cypher/temporal/moment.h"

namespace nexus::cypher::temporal {
namespace {

Moment OnLocalClock(Wide nanos) {
  return {CheckedDay(FloorDivide(nanos, kNanosPerDay)), FloorModulo(nanos, kNanosPerDay)};
}

Moment OnLocalClock(int64_t seconds, int32_t nanos) {
  return {CheckedDay(FloorDivide(seconds, kSecondsPerDay)),
          FloorModulo(seconds, kSecondsPerDay) * kNanosPerSecond + nanos};
}

}  // namespace

int32_t Zone::OffsetAt(int64_t seconds) const {
  return named ? named->rules.At(absl::FromUnixSeconds(seconds)).offset : offset;
}

Moment Moment::Of(const Datum& instant) {
  switch (instant.kind()) {
    case Kind::kDate:
      return {.day = instant.date().days};
    case Kind::kLocalTime:
      return {.nanos = instant.local_time().nanos};
    case Kind::kTime:
      return {.nanos = instant.time().nanos, .zone = Zone{.offset = instant.time().offset_seconds}};
    case Kind::kLocalDateTime:
      return OnLocalClock(instant.local_date_time().seconds, instant.local_date_time().nanos);
    default:
      break;
  }
  const DateTime& time = instant.date_time();
  Moment moment = OnLocalClock(time.seconds + time.offset_seconds, time.nanos);
  // A client may have stored a zone that this machine does not know: its offset stands in.
  moment.zone = {time.zone.empty() ? std::nullopt : FindZone(time.zone), time.offset_seconds};
  return moment;
}

Moment Moment::At(Wide instant, Zone zone) {
  const Wide seconds = FloorDivide(instant, kNanosPerSecond);
  zone.offset =
      zone.OffsetAt(static_cast<int64_t>(std::clamp<Wide>(seconds, -(1LL << 56), 1LL << 56)));
  Moment moment = OnLocalClock(instant + Wide{zone.offset} * kNanosPerSecond);
  moment.zone = zone;
  return moment;
}

Moment Moment::At(WallTime time, Zone zone) {
  return At(std::chrono::nanoseconds(time.time_since_epoch()).count(), zone);
}

Datum Moment::As(Kind kind) const {
  const int64_t time = nanos.value_or(0);
  const int32_t offset = zone ? zone->offset : 0;
  if (kind == Kind::kLocalTime) return Datum::Of(LocalTime{time});
  if (kind == Kind::kTime) return Datum::Of(Time{time, offset});
  NEXUS_ASSERT(day);
  if (kind == Kind::kDate) return Datum::Of(Date{CheckedDay(*day)});
  const int64_t seconds = CheckedDay(*day) * kSecondsPerDay + time / kNanosPerSecond;
  const auto fraction = static_cast<int32_t>(time % kNanosPerSecond);
  if (kind == Kind::kLocalDateTime) return Datum::Of(LocalDateTime{seconds, fraction});
  return Datum::Of(DateTime{seconds - offset, fraction, offset,
                            std::string(zone && zone->named ? zone->named->name : "")});
}

Wide Moment::instant() const {
  return Wide{day.value_or(0)} * kNanosPerDay + nanos.value_or(0) -
         Wide{zone ? zone->offset : 0} * kNanosPerSecond;
}

void Moment::Resolve() {
  if (!zone || !zone->named || !day) return;
  const int64_t time = nanos.value_or(0);
  const int64_t local = *day * kSecondsPerDay + time / kNanosPerSecond;
  if (zone->OffsetAt(local - zone->offset) == zone->offset) return;
  const absl::Time resolved = zone->named->rules.At(absl::CivilSecond(1970) + local).pre;
  *this = At(Wide{absl::ToUnixSeconds(resolved)} * kNanosPerSecond + time % kNanosPerSecond, *zone);
}

}  // namespace nexus::cypher::temporal

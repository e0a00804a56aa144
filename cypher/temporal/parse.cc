#include "cypher/temporal/parse.h"

#include <algorithm>

#include "base/time/iso_reader.h"
#include "cypher/temporal/duration.h"

namespace nexus::cypher::temporal {
namespace {

[[noreturn]] void Refuse(const IsoReader& reader, std::string_view text, std::string_view what,
                         std::string_view example) {
  if (const auto& fault = reader.out_of_range()) {
    throw OutOfRange(fault->field, fault->value, fault->low, fault->high);
  }
  throw Error(ErrorCode::kInvalidArgument, "{} is not a {}. Write it like '{}'.", Quoted(text),
              what, example)
      .Because("InvalidArgumentValue");
}

std::string_view ExampleOf(Kind kind) {
  if (kind == Kind::kDate) return "2015-07-21";
  if (!HasDate(kind)) return HasZone(kind) ? "21:40:32.142+01:00" : "21:40:32.142";
  return HasZone(kind) ? "2015-07-21T21:40:32.142+01:00" : "2015-07-21T21:40:32.142";
}

Moment MomentOf(const IsoInstant& read) {
  Moment moment{read.day, read.nanos, Zone{.offset = read.offset_seconds.value_or(0)}};
  if (!read.zone) return moment;
  const Zone zone = ParseZone(*read.zone);
  if (!read.offset_seconds) {
    moment.zone = zone;
    moment.Resolve();
    return moment;
  }
  moment = Moment::At(moment.instant(), zone);
  if (moment.zone->offset != *read.offset_seconds) {
    throw Error(ErrorCode::kInvalidArgument,
                "The time zone {} does not have the given offset at that time. Leave one out.",
                Quoted(*read.zone))
        .Because("InvalidArgumentValue");
  }
  return moment;
}

// As the argument of duration({...}), whose rounding a text must share.
Entries FieldsOf(const IsoDuration& read) {
  static constexpr std::string_view kNames[] = {"years", "months",  "weeks",  "days",
                                                "hours", "minutes", "seconds"};
  Entries fields;
  for (size_t unit = 0; unit < read.amounts.size(); ++unit) {
    const std::optional<IsoDuration::Amount>& amount = read.amounts[unit];
    if (!amount) continue;
    const int64_t whole = amount->sign * static_cast<int64_t>(amount->whole);
    fields.push_back({std::string(kNames[unit]), Datum::Integer(whole)});
    if (!amount->billionths) continue;
    const int64_t fraction = amount->sign * *amount->billionths;
    if (unit == IsoDuration::kSeconds) {
      fields.push_back({"nanoseconds", Datum::Integer(fraction)});
    } else {
      const Wide billionths = Wide{whole} * kNanosPerSecond + fraction;
      fields.back().value = Datum::Float(static_cast<double>(billionths) / kNanosPerSecond);
    }
  }
  return fields;
}

}  // namespace

Datum ParseInstant(Kind kind, std::string_view text) {
  IsoReader reader(text, IsoDialect::kCypher);
  const auto read = reader.ReadInstant({HasDate(kind), HasTime(kind), HasZone(kind)});
  if (!read) Refuse(reader, text, KindName(kind), ExampleOf(kind));
  return MomentOf(*read).As(kind);
}

Duration ParseDuration(std::string_view text) {
  IsoReader reader(text, IsoDialect::kCypher);
  const std::optional<IsoDuration> read = reader.ReadDuration();
  if (!read) Refuse(reader, text, KindName(Kind::kDuration), "P1Y2M3DT4H5M6.7S");
  return AddDurations({}, DurationFromMap(FieldsOf(*read)), read->sign);
}

Zone ParseZone(std::string_view text) {
  IsoReader reader(text, IsoDialect::kCypher);
  if (text == "Z" || text.starts_with('+') || text.starts_with('-')) {
    if (const std::optional<int32_t> offset = reader.ReadOffset()) return {.offset = *offset};
  } else {
    std::string name(text);
    std::ranges::replace(name, ' ', '_');
    if (const std::optional<NamedZone> named = FindZone(name)) return Zone::Of(*named);
  }
  Refuse(reader, text, "time zone", "+01:00' or 'Europe/Paris");
}

}  // namespace nexus::cypher::temporal

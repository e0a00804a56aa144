// apoc.date, on times since 1970, and apoc.temporal.
#include <algorithm>

#include "cypher/procedures/apoc/date_pattern.h"
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/java_text.h"
#include "cypher/temporal/components.h"
#include "cypher/temporal/parse.h"

namespace nexus::cypher::apoc {
namespace {

using calendar::Wide;
using temporal::Moment;

constexpr int64_t kNanosPerMilli = 1'000'000;

struct TimeUnit {
  std::array<std::string_view, 4> names;
  int64_t millis;  // 0 if it has no fixed length.
  std::string_view component;
};
constexpr TimeUnit kTimeUnits[] = {
    {{"ms", "milli", "millis", "milliseconds"}, 1, "millisecond"},
    {{"s", "second", "seconds"}, 1000, "second"},
    {{"m", "minute", "minutes"}, 60'000, "minute"},
    {{"h", "hour", "hours"}, 3'600'000, "hour"},
    {{"d", "day", "days"}, 86'400'000, "day"},
    {{"w", "weekday", "weekdays"}, 0, "dayOfWeek"},
    {{"month", "months"}, 0, "month"},
    {{"year", "years"}, 0, "year"},
};

const TimeUnit& UnitNamed(const Datum& name) {
  for (const TimeUnit& unit : kTimeUnits) {
    for (const std::string_view known : unit.names) {
      if (!known.empty() && SameWord(known, name.string())) return unit;
    }
  }
  throw InvalidArgument("There is no unit {}. Use ms, s, m, h or d.", Quoted(name.string()));
}

int64_t MillisIn(const Datum& name) {
  const int64_t millis = UnitNamed(name).millis;
  if (millis == 0)
    throw InvalidArgument("The unit must be ms, s, m, h or d, not {}.", Quoted(name.string()));
  return millis;
}

// Toward zero, and no further than an integer's limits.
Datum InUnit(Wide millis, const Datum& unit) {
  return Datum::Integer(
      static_cast<int64_t>(std::clamp<Wide>(millis / MillisIn(unit), INT64_MIN, INT64_MAX)));
}

Wide MillisOf(const Datum& count, const Datum& unit) {
  return Wide{count.integer()} * MillisIn(unit);
}
Wide MillisOf(const Moment& moment) {
  return calendar::FloorDivide(moment.instant(), kNanosPerMilli);
}

// Java takes a zone that it does not know for GMT.
temporal::Zone ZoneOrGmt(std::string_view name) {
  return FindJavaZone(name.empty() ? "UTC" : name).value_or(temporal::Zone());
}

Moment MomentAt(Wide millis, const temporal::Zone& zone) {
  temporal::CheckedDay(millis / 86'400'000);
  return Moment::At(millis * kNanosPerMilli, zone);
}

Datum FormatEpoch(Arguments in, Context& context) {
  return StringOf(FormatMoment(MomentAt(MillisOf(in[0], in[1]), ZoneOrGmt(in[3].string())),
                               in[2].string(), DateDialect::kSimpleDateFormat, context));
}

Moment ParseLeniently(const Datum& text, const Datum& pattern, std::string_view zone,
                      Context& context) {
  return ParseMoment(text.string(), pattern.string(), DateDialect::kSimpleDateFormat,
                     ZoneOrGmt(zone), context)
      .moment;
}

Datum ConvertFormat(Arguments in, Context& context) {
  if (in[0].string().empty()) return {};
  constexpr DateDialect kDialect = DateDialect::kDateTimeFormatter;
  const ParsedMoment parsed = ParseMoment(in[0].string(), in[1].string(), kDialect, {}, context);
  return StringOf(FormatMoment(parsed.moment, in[2].string(), kDialect, context));
}

Datum ParsedFields(Arguments in, Context& context) {
  if (in[0].is_null()) return Datum::Map({});
  const ParsedMoment parsed =
      ParseMoment(in[0].string(), in[1].string(), DateDialect::kDateTimeFormatter, {}, context);
  const Datum time = parsed.moment.As(Kind::kDateTime);
  const auto& zone = parsed.moment.zone->named;
  Entries fields{{"zoneid", Datum::String(zone ? zone->name : "UTC")}};
  const auto add = [&](bool is_known, const char* key, std::string_view component) {
    if (is_known) fields.push_back({key, temporal::InstantComponent(time, component)});
  };
  add(parsed.has_year, "years", "year");
  add(parsed.has_month, "months", "month");
  add(parsed.has_day, "days", "day");
  add(parsed.has_year && parsed.has_month && parsed.has_day, "weekdays", "dayOfWeek");
  add(parsed.has_time, "hours", "hour");
  add(parsed.has_time, "minutes", "minute");
  add(parsed.has_time, "seconds", "second");
  return Datum::Map(std::move(fields));
}

// Every year counts as 365 days.
Datum ToYears(Arguments in, Context& context) {
  constexpr double kMillisPerYear = 365.0 * 86'400'000;
  if (in[0].is_number())
    return Datum::Float(static_cast<double>(Truncated(in[0])) / kMillisPerYear);
  const Moment moment = ParseLeniently(Datum::String(JavaText(in[0])), in[1], "", context);
  return Datum::Float(1970 + static_cast<double>(MillisOf(moment)) / kMillisPerYear);
}

// Each letter is a component of the duration, within the next larger one.
Datum FormatDuration(Arguments in, Context& context) {
  if (!in[0].is(Kind::kDuration))
    throw WrongType("It takes a DURATION, not {}.", KindName(in[0].kind()));
  constexpr std::pair<std::string_view, std::string_view> kComponents[] = {
      {"yYu", "years"},
      {"Qq", "quartersOfYear"},
      {"ML", "monthsOfYear"},
      {"wW", "weeks"},
      {"dD", "days"},
      {"HhkK", "hours"},
      {"m", "minutesOfHour"},
      {"s", "secondsOfMinute"},
      {"A", "milliseconds"},
      {"N", "nanoseconds"},
      {"nSf", "nanosecondsOfSecond"}};
  Text text;
  for (const DateToken& token : ReadDatePattern(in[1].string(), DateDialect::kDateTimeFormatter)) {
    context.Tick();
    text += token.text;
    for (const auto& [letters, component] : kComponents) {
      if (letters.find(token.letter) == std::string_view::npos) continue;
      const int64_t number = temporal::DurationComponent(in[0].duration(), component).integer();
      const std::string fraction = fmt::format("{:09}", number);
      if (token.letter == 'S') {
        text += fraction.substr(0, token.count);
      } else if (token.letter != 'f') {
        text += fmt::format("{:0{}}", number, token.count);
      } else if (number != 0) {
        text += '.' + fraction.substr(0, fraction.find_last_not_of('0') + 1);
      }
    }
  }
  return StringOf(text);
}

Datum FormatTemporal(Arguments in, Context& context) {
  if (in[0].is(Kind::kDuration)) return FormatDuration(in, context);
  if (!temporal::IsInstant(in[0])) return Datum::String(JavaText(in[0]));
  return StringOf(
      FormatMoment(Moment::Of(in[0]), in[1].string(), DateDialect::kDateTimeFormatter, context));
}

}  // namespace

Family Dates() {
  return {{
      {"apoc.date.format(time: INTEGER, unit: STRING = 'ms', format: STRING = 'yyyy-MM-dd "
       "HH:mm:ss', "
       "timezone: STRING = ''): STRING",
       "A time since 1970 as text, by a pattern of Java's SimpleDateFormat.", FormatEpoch},
      {"apoc.date.parse(time: STRING, unit: STRING = 'ms', format: STRING = 'yyyy-MM-dd HH:mm:ss', "
       "timezone: STRING = ''): INTEGER",
       "The reverse of format.",
       [](Arguments in, Context& context) {
         if (in[0].string().empty()) return Datum();
         return InUnit(MillisOf(ParseLeniently(in[0], in[2], in[3].string(), context)), in[1]);
       }},
      {"apoc.date.toISO8601(time: INTEGER, unit: STRING = 'ms'): STRING",
       "A time since 1970 as ISO text.",
       [](Arguments in, Context& context) {
         return FormatEpoch(std::array{in[0], in[1], Datum::String("yyyy-MM-dd'T'HH:mm:ss.SSSXXX"),
                                       Datum::String("")},
                            context);
       }},
      {"apoc.date.fromISO8601(time: STRING): INTEGER",
       "The milliseconds since 1970 of an ISO text.",
       [](Arguments in, Context& context) {
         const ParsedMoment parsed = ParseMoment(in[0].string(), "iso_instant",
                                                 DateDialect::kDateTimeFormatter, {}, context);
         return InUnit(MillisOf(parsed.moment), Datum::String("ms"));
       }},
      {"apoc.date.convertFormat(temporal: STRING, currentFormat: STRING, convertTo: STRING = "
       "'yyyy-MM-dd'): "
       "STRING",
       "A date's text in another pattern.", ConvertFormat},
      {"apoc.date.convert(time: INTEGER, unit: STRING, toUnit: STRING): INTEGER",
       "In another unit.",
       [](Arguments in, Context&) { return InUnit(MillisOf(in[0], in[1]), in[2]); }},
      {"apoc.date.add(time: INTEGER, unit: STRING, addValue: INTEGER, addUnit: STRING): INTEGER",
       "The sum of two times, in the unit of the first.",
       [](Arguments in, Context&) {
         int64_t sum = 0;
         if (__builtin_add_overflow(in[0].integer(),
                                    InUnit(MillisOf(in[2], in[3]), in[1]).integer(), &sum))
           throw IntegerOverflow("apoc.date.add()");
         return Datum::Integer(sum);
       }},
      {"apoc.date.field(time: INTEGER, unit: STRING = 'd', timezone: STRING = 'UTC'): INTEGER",
       "One field of the date or time, at so many milliseconds since 1970.",
       [](Arguments in, Context&) {
         const Moment moment = MomentAt(in[0].integer(), temporal::ParseZone(in[2].string()));
         return temporal::InstantComponent(moment.As(Kind::kDateTime), UnitNamed(in[1]).component);
       }},
      {"apoc.date.fields(date: STRING?, pattern: STRING = 'yyyy-MM-dd HH:mm:ss'): MAP",
       "The fields of a date's text.", ParsedFields},
      {"apoc.date.toYears(value: ANY, format: STRING = 'yyyy-MM-dd HH:mm:ss'): FLOAT",
       "Milliseconds, or a date's text, in years.", ToYears},
      {"apoc.date.currentTimestamp(): INTEGER", "The milliseconds since 1970, at this very call.",
       [](Arguments, Context&) {
         return InUnit(MillisOf(Moment::At(std::chrono::system_clock::now(), {})),
                       Datum::String("ms"));
       },
       Function::kVolatile},
      {"apoc.date.systemTimezone(): STRING", "The zone of times that name none, which is UTC.",
       [](Arguments, Context&) { return Datum::String("Etc/UTC"); }},
      {"apoc.temporal.format(temporal: ANY, format: STRING = 'yyyy-MM-dd'): STRING",
       "As text, by a pattern of Java's DateTimeFormatter or the name of one.", FormatTemporal},
      {"apoc.temporal.formatDuration(input: ANY, format: STRING): STRING",
       "A duration as text, by a pattern.", FormatDuration},
      {"apoc.temporal.toZonedTemporal(time: STRING, format: STRING = 'yyyy-MM-dd HH:mm:ss', "
       "timezone: STRING = 'UTC'): DATETIME",
       "The date and time in a text, in a zone.",
       [](Arguments in, Context& context) {
         const Moment moment = ParseLeniently(in[0], in[1], in[2].string(), context);
         return Moment::At(moment.instant(), temporal::ParseZone(in[2].string()))
             .As(Kind::kDateTime);
       }},
  }};
}

}  // namespace nexus::cypher::apoc

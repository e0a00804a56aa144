#include "cypher/functions/errors.h"
#include "cypher/functions/groups.h"
#include "cypher/temporal/arithmetic.h"
#include "cypher/temporal/construct.h"
#include "cypher/temporal/duration.h"
#include "cypher/temporal/parse.h"

namespace nexus::cypher {
namespace {

using temporal::Measure;
using temporal::Moment;
using temporal::Wide;

template <Kind kKind>
Datum Construct(Arguments in, Context& context) {
  if (in.empty()) return Moment::At(context.statement_time(), {}).As(kKind);
  if (in[0].is(Kind::kString)) return temporal::ParseInstant(kKind, in[0].string());
  if (in[0].is(Kind::kMap)) return temporal::FromMap(kKind, in[0].map(), context.statement_time());
  return temporal::Select(kKind, in[0]);
}

enum class Clock : uint8_t { kStatement, kTransaction, kReal };

template <Kind kKind, Clock kClock>
Datum Now(Arguments in, Context& context) {
  const temporal::WallTime now = kClock == Clock::kStatement     ? context.statement_time()
                                 : kClock == Clock::kTransaction ? context.transaction_time()
                                                                 : std::chrono::system_clock::now();
  if (in.empty()) return Moment::At(now, {}).As(kKind);
  if (in[0].is(Kind::kString))
    return Moment::At(now, temporal::ParseZone(in[0].string())).As(kKind);
  if (in[0].map().size() != 1 || in[0].Find("timezone") == nullptr) {
    throw InvalidArgument("A clock takes only a time zone, as in {{timezone: 'Europe/Paris'}}.");
  }
  return temporal::FromMap(kKind, in[0].map(), now);
}

template <Kind kKind>
Datum Truncate(Arguments in, Context& context) {
  static const Entries kNoFields;
  return temporal::Truncate(kKind, in[0].string(),
                            in.size() > 1 ? in[1] : Construct<kKind>({}, context),
                            in.size() > 2 ? in[2].map() : kNoFields, context.statement_time());
}

// The names are those of the constructor, the three clocks and the truncation.
template <Kind kKind>
void AddFamily(std::vector<Function>& functions, const std::array<std::string_view, 5>& names) {
  using namespace types;
  constexpr Type kResult = Type::Of(kKind);
  const Parameter zone{"timezone", kString | kMap, Parameter::kOptional};
  functions.insert(
      functions.end(),
      {
          {names[0],
           {{"input", kString | kMap | kInstant, Parameter::kOptional}},
           kResult,
           "Temporal",
           "From ISO 8601 text, a map of fields or another temporal value; with none, the present.",
           Construct<kKind>,
           Function::kDefaultsToNow},
          {names[1],
           {zone},
           kResult,
           "Temporal",
           "The present, as of the start of the statement.",
           Now<kKind, Clock::kStatement>,
           Function::kReadsClock},
          {names[2],
           {zone},
           kResult,
           "Temporal",
           "The present, as of the start of the transaction.",
           Now<kKind, Clock::kTransaction>,
           Function::kReadsClock},
          {names[3],
           {zone},
           kResult,
           "Temporal",
           "The present, as of this call.",
           Now<kKind, Clock::kReal>,
           Function::kVolatile | Function::kReadsClock},
          {names[4],
           {{"unit", kString},
            {"input", kInstant, Parameter::kOptional},
            {"fields", kMap, Parameter::kOptional}},
           kResult,
           "Temporal",
           "The start of the unit that holds the input, with the fields then set.",
           Truncate<kKind>,
           Function::kDefaultsToNow},
      });
}

Datum MakeDuration(Arguments in, Context&) {
  if (in[0].is(Kind::kDuration)) return in[0];
  return Datum::Of(in[0].is(Kind::kString) ? temporal::ParseDuration(in[0].string())
                                           : temporal::DurationFromMap(in[0].map()));
}

template <Measure kMeasure>
Datum Between(Arguments in, Context&) {
  return Datum::Of(temporal::Between(in[0], in[1], kMeasure));
}

Datum FromEpoch(Arguments in, Context&) {
  const int64_t nanos =
      temporal::InRange("nanoseconds", in[1].integer(), 0, temporal::kNanosPerSecond - 1);
  return Moment::At(Wide{in[0].integer()} * temporal::kNanosPerSecond + nanos, {})
      .As(Kind::kDateTime);
}

Datum FromEpochMillis(Arguments in, Context&) {
  return Moment::At(Wide{in[0].integer()} * 1'000'000, {}).As(Kind::kDateTime);
}

Datum Timestamp(Arguments, Context& context) {
  const auto since_1970 = context.statement_time().time_since_epoch();
  return Datum::Integer(std::chrono::floor<std::chrono::milliseconds>(since_1970).count());
}

}  // namespace

std::vector<Function> TemporalFunctions() {
  using namespace types;
  const std::vector<Parameter> ends = {{"from", kInstant}, {"to", kInstant}};
  std::vector<Function> functions = {
      {"duration",
       {{"input", kString | kMap | kDuration}},
       kDuration,
       "Temporal",
       "A duration from ISO 8601 text or a map of amounts.",
       MakeDuration},
      {"duration.between", ends, kDuration, "Temporal",
       "The months, days and seconds from one temporal value to another.",
       Between<Measure::kAllUnits>},
      {"duration.inMonths", ends, kDuration, "Temporal",
       "The whole months from one temporal value to another.", Between<Measure::kMonths>},
      {"duration.inDays", ends, kDuration, "Temporal",
       "The whole days from one temporal value to another.", Between<Measure::kDays>},
      {"duration.inSeconds", ends, kDuration, "Temporal",
       "The seconds from one temporal value to another.", Between<Measure::kSeconds>},
      {"datetime.fromepoch",
       {{"seconds", kInteger}, {"nanoseconds", kInteger}},
       kDateTime,
       "Temporal",
       "The instant that many seconds and nanoseconds into 1970, in UTC.",
       FromEpoch},
      {"datetime.fromepochmillis",
       {{"milliseconds", kInteger}},
       kDateTime,
       "Temporal",
       "The instant that many milliseconds into 1970, in UTC.",
       FromEpochMillis},
      {"timestamp",
       {},
       kInteger,
       "Scalar",
       "Milliseconds from 1970 to the start of the statement.",
       Timestamp,
       Function::kReadsClock},
  };
  AddFamily<Kind::kDate>(
      functions, {"date", "date.statement", "date.transaction", "date.realtime", "date.truncate"});
  AddFamily<Kind::kTime>(
      functions, {"time", "time.statement", "time.transaction", "time.realtime", "time.truncate"});
  AddFamily<Kind::kLocalTime>(
      functions, {"localtime", "localtime.statement", "localtime.transaction", "localtime.realtime",
                  "localtime.truncate"});
  AddFamily<Kind::kDateTime>(functions, {"datetime", "datetime.statement", "datetime.transaction",
                                         "datetime.realtime", "datetime.truncate"});
  AddFamily<Kind::kLocalDateTime>(
      functions, {"localdatetime", "localdatetime.statement", "localdatetime.transaction",
                  "localdatetime.realtime", "localdatetime.truncate"});
  return functions;
}

}  // namespace nexus::cypher

#include "cypher/temporal/parse.h"

#include <algorithm>
#include <charconv>

#include "cypher/temporal/duration.h"

namespace nexus::cypher::temporal {
namespace {

class Reader {
 public:
  Reader(std::string_view text, std::string_view what, std::string_view example)
      : text_(text), rest_(text), what_(what), example_(example) {}

  [[noreturn]] void Fail() const {
    throw Error(ErrorCode::kInvalidArgument, "{} is not a {}. Write it like '{}'.", Quoted(text_),
                what_, example_)
        .Because("InvalidArgumentValue");
  }

  std::string_view rest() const { return rest_; }
  void Skip(size_t count) { rest_.remove_prefix(count); }
  void ExpectEnd() const {
    if (!rest_.empty()) Fail();
  }

  // A letter may be of either case.
  bool Take(char wanted) {
    if (rest_.empty() || std::toupper(static_cast<unsigned char>(rest_[0])) != wanted) return false;
    Skip(1);
    return true;
  }
  // 1, -1, or 0 if there is none.
  int TakeSign() { return Take('+') ? 1 : Take('-') ? -1 : 0; }

  size_t digits_ahead() const {
    return std::min(rest_.find_first_not_of("0123456789"), rest_.size());
  }
  int64_t Number(size_t min_digits, size_t max_digits) {
    const size_t count = std::min(digits_ahead(), max_digits);
    int64_t number = 0;
    if (count < min_digits ||
        std::from_chars(rest_.data(), rest_.data() + count, number).ec != std::errc()) {
      Fail();
    }
    Skip(count);
    return number;
  }
  // A decimal fraction, in billionths.
  std::optional<int64_t> TakeFraction() {
    if (!Take('.') && !Take(',')) return std::nullopt;
    const size_t count = digits_ahead();
    int64_t fraction = Number(1, 9);
    for (size_t i = count; i < 9; ++i) fraction *= 10;
    return fraction;
  }

 private:
  std::string_view text_;
  std::string_view rest_;
  std::string_view what_;
  std::string_view example_;
};

int64_t ReadDate(Reader& in) {
  const int sign = in.TakeSign();
  const int64_t year = sign == 0 ? in.Number(4, 4) : sign * in.Number(1, 9);
  const bool has_dash = in.Take('-');
  const auto has_more = [&] { return in.Take('-') || (!has_dash && in.digits_ahead() > 0); };
  if (in.Take('W')) {
    const int64_t monday = WithField(StartOfWeekYear(year), DateField::kWeek, in.Number(1, 2));
    if (FieldOf(monday, DateField::kWeekYear) != year) in.Fail();
    return has_more() ? WithField(monday, DateField::kDayOfWeek, in.Number(1, 1)) : monday;
  }
  if (in.Take('Q')) {
    const int64_t first = WithField(DayOf(year, 1, 1), DateField::kQuarter, in.Number(1, 1));
    if (!has_more()) return first;
    return first + InRange("dayOfQuarter", in.Number(1, 2), 1, AddMonths(first, 3) - first) - 1;
  }
  if (in.digits_ahead() == 3) {
    return WithField(DayOf(year, 1, 1), DateField::kOrdinalDay, in.Number(3, 3));
  }
  if (!has_dash && in.digits_ahead() == 0) return DayOf(year, 1, 1);
  const size_t min_digits = has_dash ? 1 : 2;
  const int64_t month = in.Number(min_digits, 2);
  return DayOf(year, month, has_more() ? in.Number(min_digits, 2) : 1);
}

int64_t ReadTime(Reader& in, int64_t max_hour = 23) {
  const bool is_compact = in.digits_ahead() > 2;
  const auto has_more = [&] { return is_compact ? in.digits_ahead() > 0 : in.Take(':'); };
  const auto part = [&](std::string_view name, int64_t high) {
    return InRange(name, in.Number(is_compact ? 2 : 1, 2), 0, high) * kNanosPerSecond;
  };
  int64_t nanos = part("hour", max_hour) * 3600;
  if (!has_more()) return nanos;
  nanos += part("minute", 59) * 60;
  if (!has_more()) return nanos;
  nanos += part("second", 59);
  return nanos + in.TakeFraction().value_or(0);
}

std::optional<int32_t> ReadOffset(Reader& in) {
  if (in.Take('Z')) return 0;
  const int sign = in.TakeSign();
  if (sign == 0) return std::nullopt;
  int64_t seconds = in.Number(2, 2) * 3600;
  for (const int unit : {60, 1}) {
    if (!in.Take(':') && in.digits_ahead() == 0) break;
    seconds += InRange(unit == 60 ? "minute" : "second", in.Number(2, 2), 0, 59) * unit;
  }
  constexpr int64_t kMaxOffset = int64_t{18} * 3600;
  return InRange("offset in seconds", sign * seconds, -kMaxOffset, kMaxOffset);
}

void ReadZone(Reader& in, Moment& moment) {
  const std::optional<int32_t> offset = ReadOffset(in);
  moment.zone = Zone{.offset = offset.value_or(0)};
  if (!moment.day || !in.Take('[')) return;
  if (!in.rest().ends_with(']')) in.Fail();
  const std::string_view name = in.rest().substr(0, in.rest().size() - 1);
  in.Skip(in.rest().size());
  const Zone zone = ParseZone(name);
  if (!offset) {
    moment.zone = zone;
    return moment.Resolve();
  }
  moment = Moment::At(moment.instant(), zone);
  if (moment.zone->offset != *offset) {
    throw Error(ErrorCode::kInvalidArgument,
                "The time zone {} does not have the given offset at that time. Leave one out.",
                Quoted(name))
        .Because("InvalidArgumentValue");
  }
}

std::string_view ExampleOf(Kind kind) {
  if (kind == Kind::kDate) return "2015-07-21";
  if (!HasDate(kind)) return HasZone(kind) ? "21:40:32.142+01:00" : "21:40:32.142";
  return HasZone(kind) ? "2015-07-21T21:40:32.142+01:00" : "2015-07-21T21:40:32.142";
}

// P2012-02-02T14:37:21.545, past the P.
Duration ReadDurationAsDateTime(Reader& in) {
  int64_t months = 0;
  int64_t days = 0;
  if (in.digits_ahead() > 0) {
    months = in.Number(4, 4) * 12;
    in.Take('-');
    months += InRange("month", in.Number(2, 2), 0, 12);
    in.Take('-');
    days = InRange("day", in.Number(2, 2), 0, 31);
  }
  return MakeDuration(months, days, 0, in.Take('T') ? ReadTime(in, 24) : 0);
}

// P1Y2M3W4DT5H6M7.8S, past the P. Only the last amount may have a fraction.
Duration ReadDurationInUnits(Reader& in) {
  static constexpr std::pair<char, std::string_view> kUnits[] = {
      {'Y', "years"}, {'M', "months"},  {'W', "weeks"},  {'D', "days"},
      {'H', "hours"}, {'M', "minutes"}, {'S', "seconds"}};
  constexpr size_t kFirstOfTime = 4;
  Entries fields;
  size_t next = 0;
  size_t end = kFirstOfTime;
  do {
    if (end == kFirstOfTime && in.Take('T')) next = std::exchange(end, std::size(kUnits));
    const int sign = in.TakeSign() < 0 ? -1 : 1;
    const int64_t whole = sign * in.Number(1, 19);
    const std::optional<int64_t> fraction = in.TakeFraction();
    while (next < end && !in.Take(kUnits[next].first)) ++next;
    if (next == end) in.Fail();
    fields.push_back({std::string(kUnits[next++].second), Datum::Integer(whole)});
    if (!fraction) continue;
    in.ExpectEnd();
    if (next == std::size(kUnits)) {
      fields.push_back({"nanoseconds", Datum::Integer(sign * *fraction)});
    } else {
      const Wide billionths = Wide{whole} * kNanosPerSecond + Wide{sign} * *fraction;
      fields.back().value = Datum::Float(static_cast<double>(billionths) / kNanosPerSecond);
    }
  } while (!in.rest().empty());
  return DurationFromMap(fields);
}

}  // namespace

Datum ParseInstant(Kind kind, std::string_view text) {
  Reader in(text, KindName(kind), ExampleOf(kind));
  Moment moment;
  if (HasDate(kind)) moment.day = ReadDate(in);
  if (HasTime(kind) && (in.Take('T') || !HasDate(kind))) {
    moment.nanos = ReadTime(in);
    if (HasZone(kind)) ReadZone(in, moment);
  }
  in.ExpectEnd();
  return moment.As(kind);
}

Duration ParseDuration(std::string_view text) {
  Reader in(text, KindName(Kind::kDuration), "P1Y2M3DT4H5M6.7S");
  const int sign = in.TakeSign() < 0 ? -1 : 1;
  if (!in.Take('P') || in.rest().empty()) in.Fail();
  const bool ends_in_digit = text.back() >= '0' && text.back() <= '9';
  const Duration duration = ends_in_digit ? ReadDurationAsDateTime(in) : ReadDurationInUnits(in);
  in.ExpectEnd();
  return AddDurations({}, duration, sign);
}

Zone ParseZone(std::string_view text) {
  Reader in(text, "time zone", "+01:00' or 'Europe/Paris");
  if (text == "Z" || text.starts_with('+') || text.starts_with('-')) {
    const Zone zone{.offset = ReadOffset(in).value_or(0)};
    in.ExpectEnd();
    return zone;
  }
  std::string name(text);
  std::ranges::replace(name, ' ', '_');
  const std::optional<NamedZone> named = FindZone(name);
  if (!named) in.Fail();
  return Zone::Of(*named);
}

}  // namespace nexus::cypher::temporal

#include "cypher/temporal/construct.h"

#include <array>
#include <span>

#include "cypher/temporal/names.h"
#include "cypher/temporal/parse.h"

namespace nexus::cypher::temporal {
namespace {

// Those of a date, and those of a time, are each in the order in which they are applied.
enum Field : uint8_t {
  kYear,
  kQuarter,
  kMonth,
  kWeek,
  kOrdinalDay,
  kDayOfQuarter,
  kDayOfWeek,
  kDay,
  kHour,
  kMinute,
  kSecond,
  kMillisecond,
  kMicrosecond,
  kNanosecond,
  kTimezone,
  kDate,
  kTime,
  kDateTime,
  kEpochSeconds,
  kEpochMillis,
};

struct FieldInfo {
  std::string_view name;
  Type kinds;  // Of the values that have it.
  DateField date_field = {};
};

constexpr Type kDated = types::kDate | types::kLocalDateTime | types::kDateTime;
constexpr Type kTimed = types::kTime | types::kLocalTime | types::kLocalDateTime | types::kDateTime;

constexpr auto kFields = std::to_array<FieldInfo>({
    {"year", kDated, DateField::kYear},
    {"quarter", kDated, DateField::kQuarter},
    {"month", kDated, DateField::kMonth},
    {"week", kDated, DateField::kWeek},
    {"ordinalDay", kDated, DateField::kOrdinalDay},
    {"dayOfQuarter", kDated, DateField::kDayOfQuarter},
    {"dayOfWeek", kDated, DateField::kDayOfWeek},
    {"day", kDated, DateField::kDay},
    {"hour", kTimed},
    {"minute", kTimed},
    {"second", kTimed},
    {"millisecond", kTimed},
    {"microsecond", kTimed},
    {"nanosecond", kTimed},
    {"timezone", types::kTime | types::kDateTime},
    {"date", kDated},
    {"time", kTimed},
    {"datetime", types::kLocalDateTime | types::kDateTime},
    {"epochSeconds", types::kDateTime},
    {"epochMillis", types::kDateTime},
});

template <typename... Args>
Error Invalid(fmt::format_string<Args...> format, Args&&... args) {
  return Error(ErrorCode::kInvalidArgument, format, std::forward<Args>(args)...)
      .Because("InvalidArgumentValue");
}

Moment PartsOf(const Datum& source, bool needs_date, bool needs_time) {
  if (!IsInstant(source) || (needs_date && !HasDate(source.kind())) ||
      (needs_time && !HasTime(source.kind()))) {
    throw Invalid("A {} cannot be taken from a {}.",
                  !needs_time  ? "date"
                  : needs_date ? "date and time"
                               : "time",
                  KindName(source.kind()));
  }
  return Moment::Of(source);
}

Zone ZoneOf(const Datum& name) {
  if (name.is(Kind::kString)) return ParseZone(name.string());
  throw Invalid("The timezone must be a STRING, not {}.", KindName(name.kind()));
}

class Fields {
 public:
  Fields(Kind kind, const Entries& entries) {
    for (const auto& [key, value] : entries) {
      const FieldInfo& info = Named(kFields, key, "A temporal value has no field");
      if (!info.kinds.Allows(kind)) throw Invalid("A {} has no {}.", KindName(kind), info.name);
      values_[&info - kFields.data()] = &value;
    }
    RequireOneCalendar();
  }

  bool Has(Field field) const { return values_[field] != nullptr; }
  const Datum& operator[](Field field) const { return *values_[field]; }

  // The first that is given, from `first` to `last`.
  std::optional<Field> FirstOf(Field first, Field last) const {
    for (int field = first; field <= last; ++field) {
      if (values_[field] != nullptr) return static_cast<Field>(field);
    }
    return std::nullopt;
  }

  int64_t Integer(Field field) const {
    const Datum& value = (*this)[field];
    if (value.is(Kind::kInteger)) return value.integer();
    throw Invalid("The {} must be an INTEGER, not {}.", kFields[field].name,
                  KindName(value.kind()));
  }

  void Require(Field field, std::optional<Field> given) const {
    if (given && Has(*given) && !Has(field)) {
      throw Invalid("The {} cannot be given without the {}.", kFields[*given].name,
                    kFields[field].name);
    }
  }

  void Exclude(Field one, Field other) const {
    if (Has(one) && Has(other)) {
      throw Invalid("Give the {} or the {}, not both.", kFields[one].name, kFields[other].name);
    }
  }

  int64_t ApplyToDate(int64_t day) const {
    for (auto field = FirstOf(kYear, kDay); field; field = FirstOf(Field(*field + 1), kDay)) {
      const bool is_week_year = field == kYear && Has(kWeek);
      day = WithField(day, is_week_year ? DateField::kWeekYear : kFields[*field].date_field,
                      Integer(*field));
    }
    return day;
  }

  // The parts of a second replace all of it that lies within `span` nanoseconds.
  int64_t ApplyToTime(int64_t nanos, int64_t span = kNanosPerSecond) const {
    for (const auto& [field, unit, count] :
         {std::tuple(kHour, 3600, 24), std::tuple(kMinute, 60, 60), std::tuple(kSecond, 1, 60)}) {
      if (!Has(field)) continue;
      const int64_t size = unit * kNanosPerSecond;
      nanos += (InRange(kFields[field].name, Integer(field), 0, count - 1) - nanos / size % count) *
               size;
    }
    const std::optional<Field> largest = FirstOf(kMillisecond, kNanosecond);
    for (const auto& [field, unit] : {std::pair(kMillisecond, 1'000'000),
                                      std::pair(kMicrosecond, 1000), std::pair(kNanosecond, 1)}) {
      if (!Has(field)) continue;
      if (span <= unit) span = kNanosPerSecond;
      if (field == largest) nanos -= nanos % span;
      nanos += InRange(kFields[field].name, Integer(field), 0, span / unit - 1) * unit;
      span = unit;
    }
    return nanos;
  }

 private:
  void RequireOneCalendar() const {
    static constexpr std::pair<Field, int> kCalendars[] = {
        {kMonth, 0},   {kDay, 0},          {kWeek, 1},      {kDayOfWeek, 1},
        {kQuarter, 2}, {kDayOfQuarter, 2}, {kOrdinalDay, 3}};
    for (const auto& [one, calendar] : kCalendars) {
      if (!Has(one)) continue;
      for (const auto& [other, other_calendar] : kCalendars) {
        if (calendar != other_calendar) Exclude(one, other);
      }
    }
  }

  std::array<const Datum*, kFields.size()> values_{};
};

// What the fields date, time, datetime, epochSeconds and epochMillis give.
Moment Selected(const Fields& fields) {
  for (const Field whole : {kDateTime, kEpochSeconds, kEpochMillis}) {
    for (const Field other : {kDate, kTime, kDateTime, kEpochSeconds}) {
      if (other < whole) fields.Exclude(whole, other);
    }
  }
  if (fields.Has(kDateTime)) return PartsOf(fields[kDateTime], true, true);
  if (fields.Has(kEpochSeconds)) {
    return Moment::At(Wide{fields.Integer(kEpochSeconds)} * kNanosPerSecond, {});
  }
  if (fields.Has(kEpochMillis))
    return Moment::At(Wide{fields.Integer(kEpochMillis)} * 1'000'000, {});
  Moment moment = fields.Has(kTime) ? PartsOf(fields[kTime], false, true) : Moment();
  moment.day = fields.Has(kDate) ? PartsOf(fields[kDate], true, false).day : std::nullopt;
  return moment;
}

// Only the smallest fields may be left out.
int64_t StartingDay(const Fields& fields) {
  if (!fields.Has(kYear)) throw Invalid("The year must be given.");
  fields.Require(kMonth, kDay);
  fields.Require(kWeek, kDayOfWeek);
  fields.Require(kQuarter, kDayOfQuarter);
  if (!fields.FirstOf(kOrdinalDay, kDay)) fields.Require(kDay, fields.FirstOf(kHour, kNanosecond));
  const int64_t year = fields.Integer(kYear);
  return fields.Has(kWeek) ? StartOfWeekYear(year) : DayOf(year, 1, 1);
}

void RequireLargerTimeFields(const Fields& fields, Kind kind) {
  if (!HasDate(kind) && !fields.Has(kHour)) throw Invalid("The hour must be given.");
  fields.Require(kHour, kMinute);
  fields.Require(kMinute, kSecond);
  fields.Require(kSecond, fields.FirstOf(kMillisecond, kNanosecond));
}

// Of a date and time that has no named zone.
int64_t LocalDayOf(const Datum& moment) {
  const int64_t seconds = static_cast<int64_t>(moment.word()) + moment.moment_offset();
  return CheckedDay(FloorDivide(seconds, kSecondsPerDay));
}

Zone FixedAt(WallTime now, const Zone& zone) {
  return {.offset = Moment::At(now, zone).zone->offset};
}

struct Unit {
  std::string_view name;
  int64_t nanos;  // A day's, for anything longer.
  int64_t (*start)(int64_t day) = nullptr;
};

template <int64_t kYears>
int64_t StartOfYears(int64_t day) {
  return DayOf(CivilOf(day).year / kYears * kYears, 1, 1);
}

template <DateField kField>
int64_t FirstDay(int64_t day) {
  return WithField(day, kField, 1);
}

constexpr auto kUnits = std::to_array<Unit>({
    {"millennium", kNanosPerDay, StartOfYears<1000>},
    {"century", kNanosPerDay, StartOfYears<100>},
    {"decade", kNanosPerDay, StartOfYears<10>},
    {"year", kNanosPerDay, StartOfYears<1>},
    {"weekYear", kNanosPerDay,
     [](int64_t day) { return StartOfWeekYear(FieldOf(day, DateField::kWeekYear)); }},
    {"quarter", kNanosPerDay, FirstDay<DateField::kDayOfQuarter>},
    {"month", kNanosPerDay, FirstDay<DateField::kDay>},
    {"week", kNanosPerDay, FirstDay<DateField::kDayOfWeek>},
    {"day", kNanosPerDay},
    {"hour", 3600 * kNanosPerSecond},
    {"minute", 60 * kNanosPerSecond},
    {"second", kNanosPerSecond},
    {"millisecond", 1'000'000},
    {"microsecond", 1000},
});

}  // namespace

Datum FromMap(Kind kind, const Entries& entries, WallTime now) {
  if (entries.size() == 1 && SameName(entries[0].key, "timezone")) {
    return Moment::At(now, ZoneOf(entries[0].value)).As(kind);
  }
  const Fields fields(kind, entries);
  Moment moment = Selected(fields);
  if (HasDate(kind))
    moment.day = fields.ApplyToDate(moment.day ? *moment.day : StartingDay(fields));
  if (!moment.nanos) RequireLargerTimeFields(fields, kind);
  moment.nanos = fields.ApplyToTime(moment.nanos.value_or(0));
  if (!HasZone(kind)) return moment.As(kind);
  moment.Resolve();
  if (fields.Has(kTimezone)) {
    const Zone named = ZoneOf(fields[kTimezone]);
    const Zone zone = HasDate(kind) ? named : FixedAt(now, named);
    if (moment.zone) return Moment::At(moment.instant(), zone).As(kind);
    moment.zone = zone;
    moment.Resolve();
  }
  return moment.As(kind);
}

Datum Select(Kind kind, const Datum& instant) {
  if (instant.is(kind)) return instant;
  if (kind == Kind::kDate && instant.is_plain_moment()) return Datum::Of(Date{LocalDayOf(instant)});
  return PartsOf(instant, HasDate(kind), !HasDate(kind)).As(kind);
}

Datum Truncate(Kind kind, std::string_view unit_name, const Datum& instant, const Entries& entries,
               WallTime now) {
  const Unit& unit = Named(kUnits, unit_name, "There is no unit");
  const bool is_within_day = unit.nanos < kNanosPerDay;
  if (is_within_day ? !HasTime(kind) : unit.start != nullptr && !HasDate(kind)) {
    throw Invalid("A {} cannot be truncated to the {}.", KindName(kind), unit.name);
  }
  if (entries.empty() && !is_within_day && HasDate(kind) && instant.is_plain_moment()) {
    const int64_t day =
        unit.start != nullptr ? unit.start(LocalDayOf(instant)) : LocalDayOf(instant);
    if (kind == Kind::kDate) return Datum::Of(Date{CheckedDay(day)});
    const int32_t offset = kind == Kind::kDateTime ? instant.moment_offset() : 0;
    return Datum::OfMoment(kind, CheckedDay(day) * kSecondsPerDay - offset, 0, offset);
  }
  const Fields fields(kind, entries);
  if (const auto selector = fields.FirstOf(kDate, kEpochMillis)) {
    throw Invalid("The {} cannot be given when truncating.", kFields[*selector].name);
  }
  Moment moment = PartsOf(instant, HasDate(kind), is_within_day || !HasDate(kind));
  if (HasDate(kind)) {
    moment.day = fields.ApplyToDate(unit.start != nullptr ? unit.start(*moment.day) : *moment.day);
  }
  moment.nanos = fields.ApplyToTime(moment.nanos.value_or(0) / unit.nanos * unit.nanos,
                                    std::min(unit.nanos, kNanosPerSecond));
  if (fields.Has(kTimezone)) {
    const Zone zone = ZoneOf(fields[kTimezone]);
    moment.zone = HasDate(kind) ? zone : FixedAt(now, zone);
  }
  if (kind == Kind::kDateTime) moment.Resolve();
  return moment.As(kind);
}

}  // namespace nexus::cypher::temporal

#include "cypher/temporal/calendar.h"

#include <algorithm>

namespace nexus::cypher::temporal {
namespace {

using calendar::DayOfWeek;
using calendar::FirstOf;

constexpr int64_t kMinDay = FirstOf(-kMaxYear, 1);
constexpr int64_t kMaxDay = FirstOf(kMaxYear + 1, 1) - 1;

Error PastTheCalendar() {
  return Error(ErrorCode::kArithmeticError, "The result lies outside the years {} to {}.",
               -kMaxYear, kMaxYear)
      .Because("NumberOutOfRange");
}

int64_t Clamped(int64_t year, int64_t month, int64_t day) {
  return std::min(FirstOf(year, month) + day, FirstOf(year, month + 1)) - 1;
}

// A week belongs to the year of its Thursday.
int64_t WeekYear(int64_t day) { return CivilOf(day - DayOfWeek(day) + 4).year; }

int64_t Year(int64_t value) { return InRange("year", value, -kMaxYear, kMaxYear); }

}  // namespace

Error OutOfRange(std::string_view field, int64_t value, int64_t low, int64_t high) {
  return Error(ErrorCode::kInvalidArgument, "The {} must be from {} to {}, not {}.", field, low,
               high, value)
      .Because("NumberOutOfRange");
}

int64_t InRange(std::string_view field, int64_t value, int64_t low, int64_t high) {
  if (value < low || value > high) throw OutOfRange(field, value, low, high);
  return value;
}

int64_t CheckedDay(Wide day) {
  if (day < kMinDay || day > kMaxDay) throw PastTheCalendar();
  return static_cast<int64_t>(day);
}

int64_t DayOf(int64_t year, int64_t month, int64_t day) {
  const int64_t first = FirstOf(Year(year), InRange("month", month, 1, 12));
  return first + InRange("day", day, 1, FirstOf(year, month + 1) - first) - 1;
}

int64_t StartOfWeekYear(int64_t year) { return calendar::FirstMondayOf(Year(year)); }

int64_t FieldOf(int64_t day, DateField field) {
  const CivilDate civil = CivilOf(day);
  switch (field) {
    case DateField::kYear:
      return civil.year;
    case DateField::kWeekYear:
      return WeekYear(day);
    case DateField::kQuarter:
      return (civil.month + 2) / 3;
    case DateField::kMonth:
      return civil.month;
    case DateField::kWeek:
      return (day - DayOfWeek(day) + 4 - FirstOf(WeekYear(day), 1)) / 7 + 1;
    case DateField::kOrdinalDay:
      return day - FirstOf(civil.year, 1) + 1;
    case DateField::kDayOfQuarter:
      return day - FirstOf(civil.year, civil.month - (civil.month - 1) % 3) + 1;
    case DateField::kDayOfWeek:
      return DayOfWeek(day);
    case DateField::kDay:
      break;
  }
  return civil.day;
}

int64_t WithField(int64_t day, DateField field, int64_t value) {
  const CivilDate civil = CivilOf(day);
  const auto steps = [&](std::string_view name, int64_t high) {
    return InRange(name, value, 1, high) - FieldOf(day, field);
  };
  switch (field) {
    case DateField::kYear:
      return Clamped(Year(value), civil.month, civil.day);
    case DateField::kWeekYear: {
      const int64_t moved =
          StartOfWeekYear(value) + (FieldOf(day, DateField::kWeek) - 1) * 7 + DayOfWeek(day) - 1;
      return CheckedDay(WeekYear(moved) == value ? moved : moved - 7);
    }
    case DateField::kQuarter:
      return AddMonths(day, Wide{steps("quarter", 4)} * 3);
    case DateField::kMonth:
      return AddMonths(day, steps("month", 12));
    case DateField::kWeek:
      return CheckedDay(day + Wide{steps("week", 53)} * 7);
    case DateField::kOrdinalDay:
      return day + steps("ordinalDay", FirstOf(civil.year + 1, 1) - FirstOf(civil.year, 1));
    case DateField::kDayOfQuarter:
      return day + steps("dayOfQuarter", 92);
    case DateField::kDayOfWeek:
      return CheckedDay(Wide{day} + steps("dayOfWeek", 7));
    case DateField::kDay:
      break;
  }
  return DayOf(civil.year, civil.month, value);
}

int64_t AddMonths(int64_t day, Wide months) {
  if (months == 0) return day;
  const CivilDate civil = CivilOf(day);
  const Wide month = Wide{civil.year} * 12 + civil.month - 1 + months;
  const Wide year = FloorDivide(month, 12);
  if (year < -kMaxYear || year > kMaxYear) throw PastTheCalendar();
  return Clamped(static_cast<int64_t>(year), FloorModulo(month, 12) + 1, civil.day);
}

int64_t MonthsBetween(int64_t from, int64_t to) {
  const CivilDate first = CivilOf(from);
  const CivilDate last = CivilOf(to);
  const int64_t months = (last.year - first.year) * 12 + last.month - first.month;
  if (months > 0 && last.day < first.day) return months - 1;
  if (months < 0 && last.day > first.day) return months + 1;
  return months;
}

}  // namespace nexus::cypher::temporal

// The calendar's fields, with Cypher's range checks. A day is a count from 1970-01-01.
#pragma once

#include <cstdint>
#include <string_view>
#include "base/error.h"
#include "base/time/calendar.h"

namespace nexus::cypher::temporal {

using calendar::CivilDate;
using calendar::CivilOf;
using calendar::FloorDivide;
using calendar::FloorModulo;
using calendar::kNanosPerDay;
using calendar::kNanosPerSecond;
using calendar::kSecondsPerDay;
using calendar::kSecondsPerMonth;
using calendar::Wide;

inline constexpr int64_t kMaxYear = 999'999'999;

Error OutOfRange(std::string_view field, int64_t value, int64_t low, int64_t high);
// Returns the value, or throws the above.
int64_t InRange(std::string_view field, int64_t value, int64_t low, int64_t high);

// Returns the day; throws kArithmeticError if its year is past kMaxYear either way.
int64_t CheckedDay(Wide day);

enum class DateField : uint8_t {
  kYear,
  kWeekYear,
  kQuarter,
  kMonth,
  kWeek,
  kOrdinalDay,
  kDayOfQuarter,
  kDayOfWeek,
  kDay,
};

// Throws kInvalidArgument if there is no such date.
int64_t DayOf(int64_t year, int64_t month, int64_t day);

int64_t FieldOf(int64_t day, DateField field);
// Keeps the smaller fields, as far as the new month or year has room for them.
int64_t WithField(int64_t day, DateField field, int64_t value);
// Monday of the year's first week.
int64_t StartOfWeekYear(int64_t year);

int64_t AddMonths(int64_t day, Wide months);
// Whole months, rounded toward zero.
int64_t MonthsBetween(int64_t from, int64_t to);

}  // namespace nexus::cypher::temporal
